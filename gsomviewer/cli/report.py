"""`gsomviewer report`."""

import argparse

from gsomviewer.api import load
from gsomviewer.cli.file_arguments import add_input, add_output
from gsomviewer.cli.options import add_scenario_arguments, chosen_scenario
from gsomviewer.drawing_api import report
from gsomviewer.formats.file_kinds import REPORTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_input(
        parser,
        "--baseline",
        "the baseline",
        metavar="SCENARIO",
        help='the scenario to show as "before"',
    )
    add_output(
        parser,
        "-o",
        "--out",
        kinds=REPORTS,
        required=True,
        metavar="FILE",
        help=".pdf, .html or .xlsx",
    )


def main(arguments: argparse.Namespace) -> None:
    baseline = load(arguments.baseline) if arguments.baseline else None
    report(chosen_scenario(arguments), arguments.out, baseline=baseline)
