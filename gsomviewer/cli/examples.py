"""`gsomviewer examples`."""

import argparse

from gsomviewer.bundled import example_paths
from solver.scenario.file import read_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """This command takes no arguments."""


def main(arguments: argparse.Namespace) -> None:
    paths = example_paths()
    width = max(map(len, paths))
    for name, path in paths.items():
        print(f"{name:<{width}}  {read_scenario(path).name}")
