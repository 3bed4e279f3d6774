"""`gsomviewer export`."""

import argparse
import sys
from pathlib import Path

from gsomviewer.api import load
from gsomviewer.formats.sumo.export import write_sumo_plans


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="one that was imported from SUMO")
    parser.add_argument(
        "-o",
        "--out",
        type=Path,
        required=True,
        metavar="PLAN.add.xml",
        help="the additional file to write, which SUMO must load last",
    )


def main(arguments: argparse.Namespace) -> None:
    scenario = load(arguments.scenario)
    plans = write_sumo_plans(scenario, arguments.out)
    if scenario.events:
        print("gsomviewer: changes recorded during the run are not exported.", file=sys.stderr)
    for plan in plans:
        print(f"{plan.source_id}: {'retimed' if plan.is_changed else 'unchanged'}")
