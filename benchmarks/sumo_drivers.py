"""SUMO's drivers on lone lanes and junctions: `python -m benchmarks.sumo_drivers`

These are the measurements behind gsomviewer/formats/sumo/driving.py, printed beside its values.
"""

import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

from gsomviewer.formats.sumo.driving import TOWN_SPEED_MS, Drivers, served_per_green
from gsomviewer.formats.sumo.runs import sumo_program
from gsomviewer.formats.sumo.vehicle_types import VehicleType
from solver.node_models.give_way import gap_capacity

_WARM_UP_S, _COUNTED_S, _CYCLE_S = 360, 1440, 90
_TYPES = {
    "": VehicleType(),
    'length="4.3" minGap="1.5"': VehicleType(length_m=4.3, min_gap_m=1.5),
    'tau="1.5"': VehicleType(tau_s=1.5),
    'sigma="0"': VehicleType(sigma=0.0),
    'accel="1.2"': VehicleType(acceleration=1.2),
}
_LANES = [*((kmh, "") for kmh in (20, 30, 70)), *((50, given) for given in _TYPES)]
_GREENS_S = (15, 35)
# The arms that each movement joins, and the speed at which netconvert lets it turn.
_MOVEMENTS = {
    "merging from the side": ("s", "e", 6.5),
    "crossing from the side": ("s", "n", TOWN_SPEED_MS),
    "turning across oncoming": ("e", "s", 8.0),
}
_MAJOR_FLOWS = (300, 600, 1000)
_ARMS = {"w": (-250, 0), "e": (120, 0), "s": (0, -120), "n": (0, 120)}


def arrivals(nodes: str, edges: str, traffic: str) -> Counter[str]:
    """How many of each flow arrive in the counted time."""
    program = Path(sumo_program())
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"nodes": nodes, "edges": edges, "additional": traffic}.items():
            Path(folder, name).write_text(f"<{name}>{text}</{name}>")
        for tool, options in {
            program.with_name("netconvert"): "-n nodes -e edges -o net --no-turnarounds",
            program: f"-n net -a additional -e {_WARM_UP_S + _COUNTED_S} --tripinfo-output trips "
            "--time-to-teleport -1 --max-depart-delay 20",
        }.items():
            command = [str(tool), *options.split(), "-X", "never"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        trips = ElementTree.parse(Path(folder, "trips")).findall("tripinfo")
    counted = (trip for trip in trips if float(trip.get("arrival", 0)) >= _WARM_UP_S)
    return Counter(trip.get("id", "").partition(".")[0] for trip in counted)


def queues() -> Iterable[str]:
    """A lane with a queue that never clears."""
    cases = list(product(_LANES, _GREENS_S))
    nodes = edges = traffic = ""
    for i, ((kmh, given), green_s) in enumerate(cases):
        nodes += f'<node id="a{i}" x="0" y="{50 * i}"/><node id="c{i}" x="330" y="{50 * i}"/>'
        nodes += f'<node id="b{i}" x="250" y="{50 * i}" type="traffic_light"/>'
        for start, end in ("ab", "bc"):
            edges += f'<edge id="{start}{i}" from="{start}{i}" to="{end}{i}" speed="{kmh / 3.6}"/>'
        lights = {"r": _CYCLE_S - green_s - 3, "G": green_s, "y": 3}
        phases = "".join(f'<phase duration="{s}" state="{state}"/>' for state, s in lights.items())
        traffic += f'<tlLogic id="b{i}" programID="1" type="static">{phases}</tlLogic>'
        traffic += f'<vType id="{i}" {given}/>'
        traffic += _flow(str(i), f"a{i}", f"b{i}", f'type="{i}" perHour="{32 * (green_s + 5)}"')
    counts = arrivals(nodes, edges, traffic)
    for i, ((kmh, given), green_s) in enumerate(cases):
        measured = counts[str(i)] * _CYCLE_S / _COUNTED_S
        ours = served_per_green(_TYPES[given], kmh / 3.6, green_s)
        yield _line(f"cars in {green_s} s of green at {kmh} km/h {given}", measured, ours)


def gaps() -> Iterable[str]:
    """A movement with a queue that never clears, against a random stream from the west."""
    cases = list(product(_MOVEMENTS, _MAJOR_FLOWS))
    nodes = edges = traffic = ""
    for i, (name, flow) in enumerate(cases):
        nodes += f'<node id="c{i}" x="0" y="{600 * i}" type="priority"/>'
        for arm, (x, y) in _ARMS.items():
            nodes += f'<node id="{arm}{i}" x="{x}" y="{y + 600 * i}"/>'
            for start, end in (f"{arm}c", f"c{arm}"):
                ends = f'from="{start}{i}" to="{end}{i}"'
                edges += f'<edge id="{start}{end}{i}" {ends} priority="{2 if y == 0 else 1}"/>'
        start, end, _ = _MOVEMENTS[name]
        traffic += _flow(f"minor{i}", f"{start}c{i}", f"c{end}{i}", 'perHour="1700"')
        traffic += _flow(f"major{i}", f"wc{i}", f"ce{i}", f'period="exp({flow / 3600})"')
    counts, drivers = arrivals(nodes, edges, traffic), Drivers({}, TOWN_SPEED_MS)
    for i, (name, _) in enumerate(cases):
        major, minor = (counts[f"{kind}{i}"] * 3600 / _COUNTED_S for kind in ("major", "minor"))
        _, end, speed_ms = _MOVEMENTS[name]
        needed = drivers.gaps(speed_ms, merges=end == "e", must_stop=False, share_met=1.0)
        ours = gap_capacity(major, *(gap_s / 3600 for gap_s in needed))
        yield _line(f"veh/h {name} against {major:,.0f}", minor, ours)


def _flow(id: str, start: str, end: str, rate: str) -> str:
    return f'<flow id="{id}" from="{start}" to="{end}" {rate} departSpeed="max"/>'


def _line(what: str, measured: float, ours: float) -> str:
    return f"{what:<62}SUMO {measured:6.1f}   ours {ours:6.1f} ({ours / measured - 1:+.0%})"


if __name__ == "__main__":
    print(*queues(), *gaps(), sep="\n")
