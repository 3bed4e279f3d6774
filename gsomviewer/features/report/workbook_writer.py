"""A report as a workbook: a sheet for each section, whose numbers are numbers."""

import math
import textwrap
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from gsomviewer.features.report.content import (
    ACCENT,
    MUTED,
    RULE,
    SHADE,
    TONES,
    Column,
    Heading,
    Paragraph,
    Report,
    ReportFigure,
    ReportSection,
    ReportTable,
    Toned,
    value_of,
)
from solver.progress import Check

_ROW_PX, _LINE_POINTS = 20, 15
# The widths of columns, in characters.
_NUMBER_WIDTH, _WIDEST, _PARAGRAPH_WIDTH = 11, 52, 100


def write_workbook(report: Report, path: Path, tick: Check) -> None:
    """Write the file. `tick` is called for each block, and may raise to stop."""
    book = xlsxwriter.Workbook(buffer := BytesIO(), {"in_memory": True})
    book.set_properties({"title": report.title})
    for section in report.sections:
        sheet = _Sheet(book, section)
        is_first = section is report.sections[0]
        sheet.line(
            report.title if is_first else section.title, font_size=16, bold=True, font_color=ACCENT
        )
        sheet.line(report.subtitle if is_first else report.title, font_color=MUTED)
        for block in section.blocks:
            tick()
            sheet.row += 1
            if isinstance(block, Heading):
                sheet.line(block.text, font_size=13, bold=True)
            elif isinstance(block, Paragraph):
                sheet.paragraph(block)
            elif isinstance(block, ReportFigure):
                sheet.figure(block)
            else:
                sheet.table(block)
    book.close()
    path.write_bytes(buffer.getvalue())


class _Sheet:
    """Writes one block under another. Text only ever goes in as a string, never as a formula."""

    def __init__(self, book: Any, section: ReportSection) -> None:
        self._book, self._sheet = book, book.add_worksheet(section.title)
        self._formats: dict[str, Any] = {}
        self._tables = [block for block in section.blocks if isinstance(block, ReportTable)]
        self.row = 0
        self._widths = _column_widths(self._tables)
        for place, width in enumerate(self._widths):
            self._sheet.set_column(place, place, width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)
        if any(len(table.columns) > 9 for table in self._tables):
            self._sheet.set_landscape()

    def line(self, text: str, **looks: object) -> None:
        self._sheet.write_string(self.row, 0, " ".join(text.split()), self._format(**looks))
        self.row += 1

    def paragraph(self, block: Paragraph) -> None:
        looks: dict[str, object] = {"text_wrap": True, "valign": "top"}
        if block.tone in TONES:
            looks |= {"bold": True, "bg_color": TONES[block.tone]}
        elif block.tone:
            looks["font_color"] = MUTED
        spans = range(2, len(self._widths) + 1)
        count = next(n for n in spans if sum(self._widths[:n]) >= _PARAGRAPH_WIDTH)
        for line in block.text.split("\n"):
            self._merged(self.row, 0, count, line, self._format(**looks))
            self._sheet.set_row(self.row, _height_points(line, 0.95 * sum(self._widths[:count])))
            self.row += 1

    def figure(self, block: ReportFigure) -> None:
        options = {
            "x_scale": 0.5,
            "y_scale": 0.5,
            "description": block.caption,
            "object_position": 2,
        }
        self._sheet.insert_image(
            self.row, 0, "figure.png", options | {"image_data": BytesIO(block.png(2))}
        )
        self.row += math.ceil(block.height / _ROW_PX)
        self.line(block.caption, font_color=MUTED)

    def table(self, table: ReportTable) -> None:
        table, top = _with_groups_as_a_column(table), self.row
        tallest = 0
        for place, column in enumerate(table.columns):
            # One row of headings, so that the table sorts and filters.
            title = ", ".join(filter(None, (column.title, column.detail)))
            looks = {"bold": True, "bg_color": SHADE, "text_wrap": True, "align": column.side}
            self._sheet.write_string(top, place, title, self._format(**looks))
            tallest = max(tallest, _height_points(title, self._widths[place] - 1))
        self._sheet.set_row(top, tallest)
        for row in table.rows:
            self.row += 1
            heights = map(_height_points, table.texts(row), self._widths)
            self._sheet.set_row(self.row, max(heights))
            for place, (column, cell) in enumerate(zip(table.columns, row.cells, strict=True)):
                looks = {"align": column.side, "valign": "top", "bottom": 1, "bottom_color": RULE}
                if isinstance(cell, Toned):
                    looks["bg_color"] = TONES[cell.tone]
                value = value_of(cell)
                if value is None:
                    self._sheet.write_blank(self.row, place, None, self._format(**looks))
                elif isinstance(value, str) or math.isinf(value):
                    style = self._format(**looks, text_wrap=True)
                    self._sheet.write_string(self.row, place, column.text(cell), style)
                else:
                    digits = _number_format(table.decimals(row, column), column.is_signed)
                    self._sheet.write_number(
                        self.row, place, value, self._format(**looks, num_format=digits)
                    )
        if len(self._tables) == 1 and len(table.rows) > 1:
            self._sheet.autofilter(top, 0, self.row, len(table.columns) - 1)
            frozen_rows = top + 1 if top < 6 else 0  # more would fill the screen
            self._sheet.freeze_panes(frozen_rows, 0)
        self.row += 1

    def _merged(self, row: int, first: int, count: int, text: str, style: Any) -> None:
        self._sheet.merge_range(row, first, row, first + count - 1, "", style)
        self._sheet.write_string(row, first, text, style)

    def _format(self, **looks: object) -> Any:
        if (key := repr(looks)) not in self._formats:
            self._formats[key] = self._book.add_format(looks)
        return self._formats[key]


def _with_groups_as_a_column(table: ReportTable) -> ReportTable:
    if not table.group_title:
        return table
    rows = [row._replace(cells=[row.group, *row.cells]) for row in table.rows]
    return ReportTable([Column(table.group_title), *table.columns], rows)


def _column_widths(tables: list[ReportTable]) -> list[int]:
    widths = [_NUMBER_WIDTH] * 20
    for table in map(_with_groups_as_a_column, tables):
        for row in table.rows:
            for place, text in enumerate(table.texts(row)):
                widths[place] = min(
                    max(widths[place], *(len(line) + 2 for line in text.split("\n"))), _WIDEST
                )
    return widths


def _height_points(text: str, width: float) -> int:
    """Not every program fits a row to its wrapped text."""
    lines = sum(len(textwrap.wrap(line, int(width))) or 1 for line in text.split("\n"))
    return min(_LINE_POINTS * lines, 400)


def _number_format(decimals: int | None, is_signed: bool) -> str:
    digits = "#,##0"
    if decimals:
        digits += "." + "0" * decimals
    return f"+{digits};-{digits};{digits}" if is_signed else digits
