"""`gsomviewer [SCENARIO]`: the window."""

import argparse
import sys

from gsomviewer import display
from gsomviewer.bundled import FIRST_EXAMPLE, example_paths, locate
from solver.errors import InputError
from solver.scenario.file import read_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help="a file, or a bundled example's name"
    )


def main(arguments: argparse.Namespace) -> int:
    first, complaint = example_paths()[FIRST_EXAMPLE], ""
    try:
        path = locate(arguments.scenario) if arguments.scenario else first
        scenario = read_scenario(path)
    except InputError as error:
        if sys.stderr is not None:
            raise
        # Started with no console, so the window is the only place to say it.
        path, scenario, complaint = first, read_scenario(first), str(error)
    display.check()

    from gsomviewer.app import run_app

    return run_app(scenario, path, complaint)
