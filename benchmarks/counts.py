"""Refusing tables of counts that are past a limit: `python -m benchmarks.counts`."""

import io
import time
import zipfile

import openpyxl

from benchmarks.report import report
from gsomviewer.formats.counts import read_counts
from solver.edits.templates import crossroads

_SHEET = (
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    "<sheetData>{}</sheetData></worksheet>"
)


def workbook(columns: list[str], rows: int) -> bytes:
    """A workbook with a 1 in these columns. Its XML is written directly, which is far quicker."""
    cells = "".join(f'<c r="{column}{{0}}"><v>1</v></c>' for column in columns)
    lines = "".join(f'<row r="{row}">{cells.format(row)}</row>' for row in range(1, rows + 1))
    openpyxl.Workbook().save(empty := io.BytesIO())
    file = io.BytesIO()
    with zipfile.ZipFile(empty) as parts, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as book:
        for name in parts.namelist():
            book.writestr(name, _SHEET.format(lines) if "worksheets/" in name else parts.read(name))
    return file.getvalue()


def tables() -> dict[str, str | bytes]:
    seconds = "".join(f"{second},5\n" for second in range(49_000))
    return {
        "5 MB": "0" * 5_000_001,
        "lines": "time,W1\n" + "0,1\n" * 1_200_000,
        "cells": "time,W1\n" + "0,1\n" * 150_000,
        "cells, in one row": "a," * 2_400_000,
        "cells, in a workbook": workbook(["A", "B"], 200_000),
        "cells, in a workbook's last column": workbook(["XFD"], 50_000),
        "tables": "time,W1\n7:00,5\n" * 24_000,
        "places": "road,count\n" + "".join(f"Street {n} north,1\n" for n in range(49_000)),
        "flow, in the last of 49,000 rows": f"seconds,W1 (veh/h)\n{seconds}49000,9000000",
    }


def main() -> None:
    print("Refusing a table of counts, in processor time, past the limit on")
    scenario = crossroads()
    for limit, table in tables().items():
        start = time.process_time()
        reading = read_counts(table.encode() if isinstance(table, str) else table, scenario, {})
        assert "limit" in reading.error, reading.error
        report(limit, time.process_time() - start, "s", most=2)


if __name__ == "__main__":
    main()
