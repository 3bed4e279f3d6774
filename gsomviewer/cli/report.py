"""`gsomviewer report`."""

import argparse
from pathlib import Path

from gsomviewer.api import load
from gsomviewer.cli.options import add_scenario_arguments, chosen_scenario
from gsomviewer.drawing_api import report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add = parser.add_argument
    add("--baseline", metavar="SCENARIO", help='the scenario to show as "before"')
    add("-o", "--out", type=Path, required=True, metavar="FILE", help=".pdf, .html or .xlsx")


def main(arguments: argparse.Namespace) -> None:
    baseline = load(arguments.baseline) if arguments.baseline else None
    report(chosen_scenario(arguments), arguments.out, baseline=baseline)
