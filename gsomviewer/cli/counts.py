"""`gsomviewer counts`."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from gsomviewer.api import import_counts, load, save
from gsomviewer.cli.file_arguments import add_input
from gsomviewer.cli.options import (
    add_scenario_input,
    add_table_arguments,
    answers_given,
    explaining_questions,
)
from gsomviewer.formats.counts.balancing import DIFFERENCE_HEADINGS
from gsomviewer.formats.counts.comparison import COMPARISON_HEADINGS, summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_input(parser)
    add_input(
        parser,
        "table",
        "the table of counts",
        type=Path,
        metavar="TABLE",
        help="a CSV file or a workbook",
    )
    add_table_arguments(parser, "period=peak")
    parser.add_argument(
        "--no-compare", action="store_true", help="do not simulate the result against the counts"
    )


def main(arguments: argparse.Namespace) -> None:
    answers = answers_given(arguments)
    with explaining_questions():
        imported = import_counts(load(arguments.scenario), arguments.table, answers)
    save(imported.scenario, arguments.out)
    for question in imported.questions:
        print(f"[{question.key}] {question.text}  {question.answer}", file=sys.stderr)
    for note in imported.notes:
        print(f"note: {note}", file=sys.stderr)
    print(f"The counts have set {imported.summary}.", flush=True)
    if imported.differences:
        print("\nWhere the counts do not balance, in veh/h:")
        print(_table(DIFFERENCE_HEADINGS, (each.texts() for each in imported.differences)))
    if not arguments.no_compare:
        compared = imported.compare()
        print("\nCounted against simulated flow, in veh/h:")
        print(_table(COMPARISON_HEADINGS, (flow.texts() for flow in compared)))
        print(summary(compared, imported.flows))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Two columns of text, and then numbers."""
    lines = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "".join(
            f"  {text:{'<' if column < 2 else '>'}{width}}"
            for column, (text, width) in enumerate(zip(line, widths, strict=True))
        )
        for line in lines
    )
