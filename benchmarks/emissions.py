"""Our emissions beside SUMO's on real streets: `python -m benchmarks.emissions PLACE.sumocfg …`

docs/emissions.md has the figures. The random plans and `--cache` are those of `sumo_comparison`.
"""

import argparse
import random
from pathlib import Path

from scipy.stats import spearmanr

from benchmarks.sumo_comparison import random_plan, sumos
from gsomviewer import retime, simulate
from gsomviewer.formats.network_import import import_network
from gsomviewer.formats.sumo.runs import USUAL_SEEDS

_COLUMNS = (
    "Place",
    "NOx in g: SUMO",
    "ours",
    "CO₂ in kg: SUMO",
    "ours",
    "Rank correlation of NOx",
    "NOx at half the cell",
    "SUMO's NOx, retimed for NOx",
)


def compare(config: Path, arguments: argparse.Namespace) -> list[str]:
    """A row of the table."""
    scenario = import_network(config)
    own, judged = simulate(scenario), sumos(config, scenario, USUAL_SEEDS, arguments.cache)
    rng = random.Random(arguments.seed)
    plans = [random_plan(scenario, rng) for _ in range(arguments.plans)]
    theirs = [sumos(config, plan, arguments.seeds, arguments.cache).nox_g for plan in plans]
    mine = [simulate(plan).nox_g for plan in plans]
    finer = scenario.simulation.replace(cell_m=scenario.simulation.cell_m / 2)
    row = [
        config.parent.name,
        f"{judged.nox_g:,.1f}",
        f"{own.nox_g:,.1f} ({own.nox_g / judged.nox_g - 1:+.0%})",
        f"{judged.co2_g / 1000:,.0f}",
        f"{own.co2_g / 1000:,.0f} ({own.co2_g / judged.co2_g - 1:+.0%})",
        f"{spearmanr(mine, theirs).statistic:.2f}" if len(plans) > 2 else "",
        f"{simulate(scenario.replace(simulation=finer)).nox_g / own.nox_g - 1:+.1%}",
    ]
    if not arguments.retime:
        return [*row, ""]
    after = sumos(
        config, retime(scenario, objective="nox_g").scenario, USUAL_SEEDS, arguments.cache
    )
    return [*row, f"{after.nox_g:,.1f} ({after.nox_g / judged.nox_g - 1:+.1%})"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, metavar="PLACE.sumocfg")
    parser.add_argument("--plans", type=int, default=20, help="random plans at each place")
    parser.add_argument("--seeds", type=int, default=3, help="SUMO's runs for each random plan")
    parser.add_argument("--seed", type=int, default=0, help="chooses the random plans")
    parser.add_argument("--retime", action="store_true", help="also judge a retiming for NOx")
    parser.add_argument("--cache", type=Path, help="a folder for SUMO's results")
    arguments = parser.parse_args()
    print(f"| {' | '.join(_COLUMNS)} |\n{'|---' * len(_COLUMNS)}|")
    for config in arguments.places:
        print(f"| {' | '.join(compare(config, arguments))} |", flush=True)


if __name__ == "__main__":
    main()
