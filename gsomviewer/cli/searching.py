"""Running a search in a terminal."""

import argparse
from collections.abc import Callable

from gsomviewer.cli.progress_bar import progress_bar
from solver.search import Search


def add_pool_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="threads to use (one per core)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )


def run_showing_progress(
    arguments: argparse.Namespace,
    title: str,
    search: Search,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Run a search, with a progress bar on a terminal once it has proved slow."""
    with progress_bar(title, meanwhile) as progress:
        search.run(arguments.workers, arguments.scheduler, progress)
