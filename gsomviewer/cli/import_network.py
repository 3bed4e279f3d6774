"""`gsomviewer import`."""

import argparse
import os
from pathlib import Path

from gsomviewer.cli.progress_bar import progress_bar
from gsomviewer.formats.network_import import import_network
from solver.errors import InputError
from solver.scenario.file import write_scenario

_NETWORK_SUFFIXES = (".osm", ".pbf", ".xml", ".sumocfg", ".csv", ".json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        type=Path,
        metavar="SOURCE",
        help=".osm, .osm.pbf, .sumocfg or .net.xml, perhaps compressed; "
        "Overpass .json; Synchro UTDF .csv; or a GMNS folder",
    )
    parser.add_argument(
        "-o", "--out", type=Path, required=True, metavar="FILE.toml", help="the scenario to write"
    )


def main(arguments: argparse.Namespace) -> None:
    is_the_source = os.path.realpath(arguments.out) == os.path.realpath(arguments.source)
    if is_the_source or arguments.out.suffix.lower() in _NETWORK_SUFFIXES:
        raise InputError(f"-o {arguments.out} names a network, not a scenario. Give FILE.toml.")
    with progress_bar() as progress:
        scenario = import_network(arguments.source, progress)
    write_scenario(scenario, arguments.out)
    print(scenario.description)
