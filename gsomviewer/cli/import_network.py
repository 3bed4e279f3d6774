"""`gsomviewer import`."""

import argparse
from pathlib import Path

from gsomviewer.cli.file_arguments import add_input
from gsomviewer.cli.options import add_scenario_output
from gsomviewer.cli.progress_bar import progress_bar
from gsomviewer.formats.network_import import import_network
from solver.scenario.file import write_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(
        parser,
        "source",
        "the network",
        type=Path,
        metavar="SOURCE",
        help=".osm, .osm.pbf, .sumocfg or .net.xml, perhaps compressed; "
        "Overpass .json; Synchro UTDF .csv; or a GMNS folder",
    )
    add_scenario_output(parser)


def main(arguments: argparse.Namespace) -> None:
    with progress_bar() as progress:
        scenario = import_network(arguments.source, progress)
    write_scenario(scenario, arguments.out)
    print(scenario.description)
