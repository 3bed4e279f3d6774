"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from functools import lru_cache

from gsomviewer.formats.tables.cells import SheetRow, check_size, rows_of
from solver.errors import InputError

MAX_UNPACKED_BYTES = 20_000_000
MAX_PARTS = 1000

_HALF_A_SECOND = timedelta(seconds=0.5)
# A time of 24:00 or more comes back as a date in the first year of the workbook's calendar.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)>")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d+)"[^<>/]*><(?!/)')


@lru_cache(maxsize=1)  # the same file is read again after every answer
def read_workbook(data: bytes, max_cells: int) -> dict[str, list[SheetRow]]:
    """The visible sheets that hold anything, by name. A formula gives its last saved value."""
    try:
        extent = _checked_extent(data, max_cells)
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            sheets = _read(data, *extent, max_cells)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes
        raise InputError(
            "This is not an .xlsx workbook, or it is damaged. Save it again as .xlsx or CSV."
        ) from error
    if len(sheets) == 1:
        return sheets
    return {
        name: [[cell._replace(sheet=name) for cell in row] for row in rows]
        for name, rows in sheets.items()
    }


def _checked_extent(data: bytes, max_cells: int) -> tuple[int | None, int | None]:
    """The last row and column in use. Limits are checked on the raw XML, since parsing is slow."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > MAX_PARTS:
            raise InputError(f"The workbook is past the limit of {MAX_PARTS:,} parts.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES / 1e6
            raise InputError(f"The workbook unpacks to more than the limit of {limit:g} MB.")
        sheets = [archive.read(m) for m in members if "worksheets/" in m.filename]
        if not sheets:
            raise ValueError("no worksheets")
    values = sum(len(_VALUE.findall(xml)) for xml in sheets)
    check_size(values, max_cells)
    if not values:
        raise InputError("The table is empty.")
    longest = widest = cells = placed = 0
    for xml in sheets:
        if places := _FILLED_CELL.findall(xml):
            width = max(map(_column_number, {letters for letters, _ in places}))
            cells += width * len({row for _, row in places})
            longest = max(longest, int(places[-1][1]))
            widest, placed = max(widest, width), placed + len(places)
    check_size(cells, max_cells)
    return (longest, widest) if placed >= values else (None, None)  # places need not be stated


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _read(
    data: bytes, height: int | None, width: int | None, max_cells: int
) -> dict[str, list[SheetRow]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size
        lines = (
            [_plain(value) for value in row] if row.count(None) < len(row) else ()
            for row in sheet.iter_rows(max_row=height, max_col=width, values_only=True)
        )
        if sheet.sheet_state == "visible" and (rows := rows_of(lines, max_cells)):
            sheets[sheet.title] = rows
    return sheets


def _plain(value: object) -> str | float:
    """A number, or else text. Times are rounded, since 07:15 may be stored as 07:14:59.999."""
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value.year in _DAY_ZERO:
        value -= _DAY_ZERO[value.year]
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return (value + _HALF_A_SECOND).isoformat(" ", "seconds")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value)
