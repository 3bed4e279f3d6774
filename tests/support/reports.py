"""Reading back a report's workbook."""

import openpyxl


def sheets(path):
    """Each sheet's rows, without their empty cells."""
    return {
        sheet.title: [
            [c for c in row if c is not None] for row in sheet.iter_rows(values_only=True)
        ]
        for sheet in openpyxl.load_workbook(path)
    }


def table(rows, first_title):
    """The table whose first heading is this, as a dictionary for each row."""
    start = next(place for place, row in enumerate(rows) if row[:1] == [first_title])
    body = rows[start + 1 : rows.index([], start) if [] in rows[start:] else None]
    return [dict(zip(rows[start], row, strict=False)) for row in body]
