"""`gsomviewer reproduce`."""

import argparse
from functools import partial
from itertools import groupby
from pathlib import Path

from gsomviewer import display
from gsomviewer.bundled import example_paths
from gsomviewer.cli.searching import add_pool_arguments, run_showing_progress
from solver.errors import InputError
from solver.paper.comparison_tables import optima_table, published_tables
from solver.paper.optima import search_rows
from solver.paper.presets import MAPS, preset_for
from solver.paper.published import APPENDIX, MERGE, ROUNDABOUT
from solver.search import Search, summarise

_FIGURES = Path("paper-figures")
_LIGHTS_NOTE = (
    "The roundabout's rows with lights do not reproduce, and nothing is tuned to make them.\n"
    "docs/paper.md has the details."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--full",
        action="store_true",
        help="also search for the optima and write the figures, which takes some minutes",
    )
    parser.add_argument(
        "--figures", type=Path, metavar="FOLDER", help=f"where --full writes them ({_FIGURES})"
    )
    add_pool_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    if arguments.figures and not arguments.full:
        raise InputError("--figures says where --full writes its figures. Add --full.")
    print(f"{published_tables(example_paths())}\n\n{_LIGHTS_NOTE}", flush=True)
    if arguments.full:
        _search_and_draw(arguments, arguments.figures or _FIGURES)


def _search_and_draw(arguments: argparse.Namespace, folder: Path) -> None:
    display.do_without()

    from gsomviewer.features.optimize.paper_figures import PaperFigureWriter

    rows = [*MERGE, *ROUNDABOUT, *APPENDIX]
    titles = [preset.title for preset in (*map(preset_for, rows), *MAPS)]
    figures = PaperFigureWriter(folder, titles)
    run = partial(run_showing_progress, arguments)
    figures.add_emissions(example_paths())
    searched = search_rows(rows, example_paths(), run)
    for weights, group in groupby(searched, lambda pair: pair[0].weights):
        optima = []
        for row, search in group:
            optima.append((row, summarise(search, search.study.goal).best))
            if weights == (1, 1):
                figures.add_search(preset_for(row).title, search)
        title = "Optima of F = {:g} F_E + {:g} F_T".format(*weights)
        print(f"\n{optima_table(title, optima)}", flush=True)
    for preset in MAPS:
        run(preset.title, search := Search(preset.study(example_paths())))
        figures.add_search(preset.title, search)
    print(f"\nThe figures and their numbers are in {folder}.")
