"""The fleet's rates against SUMO's tables: `python -m benchmarks.emission_rates [--refit]`.

It needs SUMO's `emissionsMap`, from the package eclipse-sumo. With `--refit` it fits every class
anew and writes `solver/emissions/hbefa_fits.py`.
"""

import argparse
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from solver.arrays import Floats
from solver.emissions import POLLUTANTS, hbefa, hbefa_fits
from solver.extras import require

_COLUMNS = {"nox": "NOx", "co2": "CO2", "pm": "PMx", "fuel": "fuel"}
# SUMO's particles include those from tyres and brakes, which are all that these classes emit.
# Its moped shows none of them.
_ELECTRIC_TWINS = {
    "PC_": "PC_BEV",
    "LCV_": "LCV_BEV_N1-II",
    "RT_le": "RigidTruck_BEV_le7.5t",
    "RT_gt": "RigidTruck_BEV_gt12t",
    "TT_": "TT_AT_BEV",
    "UBus_": "UBus_Electric_Std_gt15-18t",
    "Coach_": "Coach_BEV_3-Axes_gt18t",
    "MC_": "MC_BEV",
}
# From, to and step, in m/s and m/s². The check's points lie between those of the fit.
Sweep = tuple[float, float, float]
_FITTED: tuple[Sweep, Sweep] = ((0, 36, 1), (0, 3, 0.25))
_COASTING: tuple[Sweep, Sweep] = ((5, 25, 20), (-1, 0, 0.001))
_TOWN: tuple[Sweep, Sweep] = ((0.1, 17, 0.4), (-2.98, 2.6, 0.07))

_HEADING = '''"""Fits to the HBEFA4 tables of `emissionsMap`, in Eclipse SUMO {version}.

The rates are SUMO's own fits, by the German Aerospace Center (DLR), to the Handbook Emission
Factors for Road Transport 4.2. `python -m benchmarks.emission_rates --refit` writes this file.
"""

# By SUMO's name: the two terms of the coasting deceleration, and then a row of `hbefa.TERMS` in
# mg/s for each of NOx, CO₂, exhaust particles and fuel.
FITS: dict[str, tuple[tuple[float, ...], ...]] = {{
'''


def sumo_table(name: str, speeds: Sweep, accelerations: Sweep) -> dict[str, Floats]:
    """The columns `v`, `a` and each pollutant's, in mg/s, on level road."""
    program = Path(require("sumo", "sumo", "Reading SUMO's rates").__path__[0], "bin/emissionsMap")
    options = [
        f"--{axis}-{end}={value}"
        for axis, span in (("v", speeds), ("a", accelerations), ("s", (0, 0, 1)))
        for end, value in zip(("min", "max", "step"), span, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.csv")
        command = [str(program), "-e", f"HBEFA4/{name}", "-o", str(path), *options]
        subprocess.run(command, check=True, capture_output=True)
        rows = np.array([line.split(";") for line in path.read_text().split()])
    table = {key: rows[rows[:, 3] == column, 4].astype(float) for key, column in _COLUMNS.items()}
    v, a = rows[rows[:, 3] == "NOx", :2].astype(float).T
    return table | {"v": v, "a": a}


def exhaust_table(name: str, speeds: Sweep, accelerations: Sweep) -> dict[str, Floats]:
    """The same, with the particles of a like electric vehicle taken off."""
    table = sumo_table(name, speeds, accelerations)
    for start, twin in _ELECTRIC_TWINS.items():
        if name.startswith(start):
            table["pm"] = np.maximum(table["pm"] - sumo_table(twin, speeds, accelerations)["pm"], 0)
    return table


def fit(name: str) -> list[Floats]:
    """A class's rows of `FITS`."""
    table = sumo_table(name, *_COASTING)
    speeds = np.unique(table["v"])
    slowest = [table["a"][(table["v"] == v) & (table["co2"] > 0)].min(initial=0) for v in speeds]
    rows = [np.polyfit(speeds, np.negative(slowest), 1)[::-1]]
    table = exhaust_table(name, *_FITTED)
    terms = hbefa.terms(table["v"], table["a"]).T
    for key in POLLUTANTS:
        row = np.linalg.lstsq(terms, table[key])[0]
        is_rounding = abs(row) * terms.mean(axis=0) <= 2e-4 * table[key].mean()
        rows.append(np.where(is_rounding, 0.0, row))
    return rows


def refit() -> None:
    lines = [_HEADING.format(version=version("eclipse-sumo"))]
    for name in dict.fromkeys(sumo_name for _, sumo_name in hbefa.SUMO_CLASSES.values()):
        rows = (", ".join(f"{value:z.4g}".replace("e+", "e") for value in row) for row in fit(name))
        lines += [f'    "{name}": (\n', *(f"        ({row}),\n" for row in rows), "    ),\n"]
    Path(hbefa_fits.__file__).write_text("".join(lines) + "}\n", "utf-8")


def check() -> None:
    """Print each class's mean absolute error in town, as a share of its mean rate."""
    print("| Class | NOx | CO₂ | Exhaust particles | Fuel |")
    print("|---" * 5 + "|")
    for name, (_, sumo_name) in hbefa.SUMO_CLASSES.items():
        table = exhaust_table(sumo_name, *_TOWN)
        ours = 1000 * hbefa.CLASSES[name].rates_g_per_s(table["v"], table["a"])
        theirs = np.array([table[key] for key in POLLUTANTS])
        shares = abs(ours - theirs).mean(axis=1) / np.maximum(theirs.mean(axis=1), 1e-9)
        print(f"| {name} | {' | '.join(f'{share:.2%}' for share in shares)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refit", action="store_true", help="write the fits, and check nothing")
    if parser.parse_args().refit:
        refit()
    else:
        check()
