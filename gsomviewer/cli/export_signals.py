"""`gsomviewer export`."""

import argparse
import sys

from gsomviewer.api import load
from gsomviewer.cli.file_arguments import add_input, add_output
from gsomviewer.formats.file_kinds import SIGNAL_PLANS
from gsomviewer.formats.sumo.export import write_sumo_plans


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(
        parser,
        "scenario",
        "the scenario",
        metavar="SCENARIO",
        help="a scenario that was imported from SUMO",
    )
    add_output(
        parser,
        "-o",
        "--out",
        kinds=[SIGNAL_PLANS],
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
