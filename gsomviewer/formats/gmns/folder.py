"""The CSV tables of a GMNS folder, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from gsomviewer.formats.networks.limits import MAX_TABLE_BYTES, MAX_TABLE_ROWS, check_count
from gsomviewer.formats.networks.progress import Progress, tracked
from solver import limits
from solver.errors import InputError
from solver.files import read_bytes, read_text
from solver.text import parse_number

_CAR_USES = frozenset({"all", "auto", "car", "cars", "sov", "drive", "motor_vehicle", "c"})
_BLANKS = frozenset({"nan", "null", "na", "n/a"})
_TABLES = (
    *("config", "node", "link", "geometry", "use_group", "lane", "segment", "segment_lane"),
    *("movement", "signal_timing_plan", "signal_timing_phase", "signal_phase_mvmt"),
    "signal_coordination",
)
_HEADER_WITHIN_LINES = 20
_LONGEST_HEADER = 20_000
_WHOLE_FLOAT = re.compile(r"(-?[0-9]+)\.0+")
_NUMBER_WITH_UNIT = re.compile(r"\*?([0-9][0-9.,]{0,30})\s*([a-z][a-z/]{0,12})?\.?")
# Tools that merge OpenStreetMap's ways write all their values: "['1', '2']", "2;3" or "2|3".
_LIST_MARKS = re.compile(r"""[\[\](){}'";|]|,\s""")


class Quantity(NamedTuple):
    number: float
    unit: str = ""  # as written, if it is
    is_one_of_several: bool = False


class GmnsRow:
    """One line of a table. A missing column reads as a blank cell."""

    __slots__ = ("_cells", "_columns", "_line", "_path")

    def __init__(self, path: Path, line: int, columns: dict[str, int], cells: list[str]) -> None:
        self._path, self._line, self._columns, self._cells = path, line, columns, cells

    def __getitem__(self, column: str) -> str:
        index = self._columns.get(column, len(self._cells))
        text = self._cells[index].strip() if index < len(self._cells) else ""
        if column.endswith("_id") and (whole := _WHOLE_FLOAT.fullmatch(text)):
            return whole[1]  # pandas writes 7 as 7.0 in a column that has a blank
        return "" if text.lower() in _BLANKS else text

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def number(self, column: str) -> float | None:
        return self._parsed(column, text) if (text := self[column]) else None

    def _parsed(self, column: str, text: str) -> float:
        try:
            number = parse_number(text)
        except InputError as error:
            raise self.fault(f"{column}: {error}") from None
        if abs(number) >= limits.MAX_METRES:
            raise self.fault(f"{column}: {number:g} is impossibly large.")
        return number

    def amount(self, column: str) -> float | None:
        """A number that cannot be negative."""
        number = self.number(column)
        if number and number < 0:
            raise self.fault(f"{column} must not be negative, but is {number:g}.")
        return number

    def quantity(self, column: str) -> Quantity | None:
        """An amount that may carry its unit, or the least of a list. None if it has no digit."""
        text = self[column].lower()
        if text.isdecimal():
            return Quantity(self.amount(column) or 0)
        if not any(map(str.isdigit, text)):
            return None
        separated = text.replace(",", ";") if text.startswith(("[", "{", "(")) else text
        entries = map(str.strip, _LIST_MARKS.split(separated))
        matches = [match for entry in entries if (match := _NUMBER_WITH_UNIT.fullmatch(entry))]
        if not matches:
            return Quantity(self.amount(column) or 0)
        # In "20;30 mph" the one unit serves the whole list.
        values = {
            (self._parsed(column, each[1]), each[2] or matches[-1][2] or "") for each in matches
        }
        return Quantity(*min(values), is_one_of_several=len(values) > 1)

    def fault(self, message: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {message}")


class Folder:
    """The tables of one network. Their sizes are checked before any is read."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self.path, self.progress = path, progress
        self._files = {file.name.lower(): file for file in path.iterdir() if file.is_file()}
        for name in ("node.csv", "link.csv"):
            if name not in self._files:
                raise InputError(
                    f"{path} is not a GMNS network: it has no {name}. The only other network in "
                    "CSV is Synchro's combined UTDF file, which begins with [Network]."
                )
        for name in _TABLES:
            if (file := self._files.get(f"{name}.csv")) is not None:
                lines = read_bytes(file, MAX_TABLE_BYTES).count(b"\n")
                check_count(lines - _HEADER_WITHIN_LINES, MAX_TABLE_ROWS, f"rows in {file}")

    @cached_property
    def config(self) -> GmnsRow:
        rows = self.table("config")
        return rows[0] if rows else GmnsRow(self.path / "config.csv", 1, {}, [])

    @cached_property
    def nodes(self) -> dict[str, GmnsRow]:
        return self.by_id("node", "x_coord", "y_coord")

    @cached_property
    def _car_uses(self) -> set[str]:
        groups = {row["use_group"].lower(): _uses(row["uses"]) for row in self.table("use_group")}
        car_uses = set(_CAR_USES)
        while wider := {name for name, uses in groups.items() if uses & car_uses} - car_uses:
            car_uses |= wider
        return car_uses

    def admits_cars(self, row: GmnsRow) -> bool:
        """Whether a link, lane or movement lists cars in its `allowed_uses`, or lists nothing."""
        uses = _uses(row["allowed_uses"])
        return not uses or not uses.isdisjoint(self._car_uses)

    def by_id(self, name: str, *needed: str) -> dict[str, GmnsRow]:
        rows: dict[str, GmnsRow] = {}
        for row in self.table(name, f"{name}_id", *needed):
            if rows.setdefault(id := row[f"{name}_id"], row) is not row:
                raise row.fault(f'{name}_id "{id[:40]}" is used twice.')
        return rows

    def has(self, name: str) -> bool:
        return f"{name}.csv" in self._files

    def table(self, name: str, *needed: str) -> list[GmnsRow]:
        """All of a table's rows; none if the folder lacks it."""
        return list(self.rows(name, *needed))

    def rows(self, name: str, *needed: str) -> Iterable[GmnsRow]:
        """A table's rows, each read as it is asked for."""
        if (path := self._files.get(f"{name}.csv")) is None:
            return []
        text = read_text(path, MAX_TABLE_BYTES)
        if name not in ("node", "link") and not text.strip():
            return []
        check_count(text.count("\n") - _HEADER_WITHIN_LINES, MAX_TABLE_ROWS, f"rows in {path}")
        return _rows(path, text, needed, self.progress)


def _uses(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))


def _rows(path: Path, text: str, needed: tuple[str, ...], progress: Progress) -> Iterator[GmnsRow]:
    above, delimiter, header = _find_header(path, text, needed)
    columns = {name: index for index, name in enumerate(header)}
    body = "".join(text.split("\n", above)[above:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    row, cells = None, header
    try:
        for cells in tracked(reader, progress, f"Reading {path.name}"):
            if "".join(cells).strip():
                row = GmnsRow(path, above + reader.line_num, columns, cells)
                if "".join(cells[len(header) :]).strip():
                    raise row.fault("there are more cells than the header has columns.")
                yield row
    except csv.Error as error:
        raise InputError(f"{path}, line {above + reader.line_num}: {error}.") from None
    is_unfinished = len(cells) < len(header) and not text.endswith("\n")
    if row and "".join(cells).strip() and (is_unfinished or "\n" in cells[-1].strip()):
        raise row.fault("the file is cut short, or a quotation mark is left open.")


def _names(line: str, delimiter: str) -> list[str]:
    cells = csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
    return [name.strip().lower() for name in next(cells)]


def _find_header(path: Path, text: str, needed: tuple[str, ...]) -> tuple[int, str, list[str]]:
    """The header's line, its delimiter and its names. A title may stand above it."""
    if not text.strip():
        raise InputError(f"{path} is empty.")
    lines = text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    candidates = [
        (number, delimiter, _names(line, delimiter))
        for number, line in enumerate(lines, start=1)
        for delimiter in ",;\t"
    ]

    def likeness(names: list[str]) -> tuple[int, int]:
        return sum(name in names for name in needed), sum(map(str.isidentifier, names))

    best = max(candidates, key=lambda candidate: likeness(candidate[2]))
    if missing := [name for name in needed if name not in best[2]]:
        raise InputError(f"{path} has no column {missing[0]}, which GMNS requires.")
    return best
