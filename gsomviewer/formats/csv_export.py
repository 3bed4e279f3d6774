"""CSV that a spreadsheet opens as it was meant."""

import codecs
import csv
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from solver.files import replacing

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table whole or not at all. Numbers stay numbers and text stays text."""
    is_ascii = True

    def cell(value: object) -> object:
        nonlocal is_ascii
        if isinstance(value, str):
            is_ascii = is_ascii and value.isascii()
            return as_spreadsheet_text(value)
        return f"{value:.12g}" if isinstance(value, float) else value

    with replacing(path) as scratch:
        with scratch.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(cell, header))
            writer.writerows(map(cell, row) for row in rows)
        # Excel needs a byte-order mark to read other scripts; plain files are better without.
        if not is_ascii and scratch.is_file():
            _add_byte_order_mark(scratch)


def _add_byte_order_mark(path: Path) -> None:
    """By copying, because a file of cells may not fit in memory."""
    with replacing(path) as marked, marked.open("wb") as target, path.open("rb") as source:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
