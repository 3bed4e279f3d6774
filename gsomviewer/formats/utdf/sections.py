"""The sections of a UTDF file, as Synchro writes them and as a spreadsheet saves them again."""

import csv
import io
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.limits import (
    MAX_UTDF_BYTES,
    MAX_UTDF_LINES,
    MAX_UTDF_NODES,
    check_count,
)
from gsomviewer.formats.networks.progress import Progress, tracked
from gsomviewer.formats.networks.report import shortened
from gsomviewer.formats.networks.road_classes import KMH_PER_MPH, METRES_PER_FOOT
from solver import limits
from solver.errors import InputError
from solver.files import read_text
from solver.text import parse_number

_HEADING = re.compile(r"\[(\w{1,20})\]")
_DELIMITER = re.compile(r'(?:RECORDNAME|INTID)[" ]*([,;\t])', re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"(-?)0*([0-9]{1,18})(?:[.,]0*)?")
_MAX_COLUMNS = 100


class UtdfLine(NamedTuple):
    number: int
    columns: dict[str, int]
    cells: list[str]


class UtdfRecords:
    """One node's lines in one section, by their RECORDNAME. What is missing reads as blank."""

    __slots__ = ("lines",)

    def __init__(self) -> None:
        self.lines: dict[str, UtdfLine] = {}

    def text(self, record: str, column: str = "DATA") -> str:
        """A cell, without the star by which Synchro marks a value that was typed over its own."""
        line = self.lines.get(_plain(record))
        index = line.columns.get(column, _MAX_COLUMNS) if line else _MAX_COLUMNS
        return line.cells[index].strip().lstrip("*") if line and index < len(line.cells) else ""

    def id(self, record: str, column: str = "DATA") -> str:
        """The number of a node or a phase. 0 means none, and reads as blank."""
        return _id(self.text(record, column))

    def number(self, record: str, column: str = "DATA") -> float | None:
        try:
            number = parse_number(text) if (text := self.text(record, column)) else None
        except InputError as error:
            raise self.fault(record, column, str(error)) from None
        if number and abs(number) >= limits.MAX_METRES:
            raise self.fault(record, column, f"{number:g} is impossibly large.")
        return number

    def amount(self, record: str, column: str = "DATA") -> float:
        """A number that cannot be negative. A blank is 0."""
        number = self.number(record, column) or 0.0
        if number < 0:
            raise self.fault(record, column, f"it must not be negative, but is {number:g}.")
        return number

    def filled(self, record: str) -> list[str]:
        """The columns in which a record has a value."""
        line = self.lines.get(_plain(record))
        names = line.columns if line else ()
        return [name for name in names if name not in _KEYS and self.text(record, name)]

    def line_number(self, record: str) -> int:
        line = self.lines.get(_plain(record))
        return line.number if line else 0

    def fault(self, record: str, column: str, message: str) -> InputError:
        cell = f"{record} {shortened(column, 20)}".strip()
        return InputError(f"line {self.line_number(record)}, {cell}: {message}")


_KEYS = ("RECORDNAME", "INTID")


@dataclass
class UtdfFile:
    """Each section's records by node. A node's one line in [Nodes] is the record ""."""

    sections: dict[str, dict[str, UtdfRecords]] = field(default_factory=lambda: defaultdict(dict))

    def records(self, section: str, node: str = "") -> UtdfRecords:
        return self.sections[section].get(node) or UtdfRecords()

    @property
    def is_metric(self) -> bool:
        return bool(self.records("network").number("Metric"))

    @property
    def metres_per_unit(self) -> float:
        return 1.0 if self.is_metric else METRES_PER_FOOT

    @property
    def kmh_per_unit(self) -> float:
        return 1.0 if self.is_metric else KMH_PER_MPH


def read_sections(path: Path, progress: Progress) -> UtdfFile:
    """Read the file's lines into records. A later line overrides an earlier one, as in Synchro."""
    text = read_text(path, MAX_UTDF_BYTES)
    with errors_prefixed_with(path):
        check_count(text.count("\n"), MAX_UTDF_LINES, "lines")
        file = _parsed(text, progress)
        for section in ("nodes", "links"):
            if not file.sections[section]:
                raise InputError(
                    f"It has no [{section.title()}]. In Synchro, write the combined file with "
                    "Transfer > Write UTDF, and every section ticked."
                )
    return file


def _parsed(text: str, progress: Progress) -> UtdfFile:
    mark = _DELIMITER.search(text)
    reader = csv.reader(io.StringIO(text), delimiter=mark[1] if mark else ",")
    file, section = UtdfFile(), ""
    columns: dict[str, int] = {}
    cells: list[str] = []
    try:
        for count, cells in enumerate(tracked(reader, progress, "Reading sections"), start=1):
            if reader.line_num != count:
                raise InputError(f"line {count}: a quotation mark is left open.")
            first = cells[0].strip() if cells else ""
            if heading := _HEADING.fullmatch(first):
                section, columns = heading[1].lower(), {}
            elif first.upper() in _KEYS:
                names = enumerate(cells[:_MAX_COLUMNS])
                columns = {name.strip().upper(): index for index, name in names}
            elif first and columns:
                _add(file.sections[section], UtdfLine(count, columns, cells[:_MAX_COLUMNS]))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from None
    if not text.endswith("\n") and len(cells) < len(columns) and "".join(cells).strip():
        raise InputError(f"line {reader.line_num}: the file is cut short.")
    return file


def _add(section: dict[str, UtdfRecords], line: UtdfLine) -> None:
    def cell(key: str) -> str:
        index = line.columns.get(key, _MAX_COLUMNS)
        return line.cells[index] if index < len(line.cells) else ""

    record, node = cell("RECORDNAME"), _id(cell("INTID"))
    if node not in section:
        check_count(len(section) + 1, MAX_UTDF_NODES, "nodes")
        section[node] = UtdfRecords()
    section[node].lines[_plain(record)] = line


def _id(text: str) -> str:
    whole = _WHOLE_NUMBER.fullmatch(text := text.strip())
    id = whole[1] + whole[2] if whole else text
    return "" if id == "0" else id


def _plain(record: str) -> str:
    return record.replace(" ", "").lower()
