"""A report as one HTML file, with its style and pictures inside it and no script."""

import base64
from collections.abc import Iterator
from html import escape
from pathlib import Path

from gsomviewer.features.report.content import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    SHADE,
    TONES,
    WIDTH,
    Block,
    Column,
    Heading,
    Paragraph,
    Report,
    ReportCell,
    ReportFigure,
    ReportTable,
    Toned,
)
from solver.progress import Check

_STYLE = f"""
body {{ font: 14px/1.45 system-ui, sans-serif; color: {INK}; background: white;
  max-width: {round(1.25 * WIDTH)}px; margin: 40px auto; padding: 0 20px;
  overflow-wrap: break-word; }}
h1 {{ font-size: 30px; line-height: 1.2; margin: 0; color: {ACCENT}; }}
h2 {{ font-size: 21px; margin: 44px 0 12px; color: {ACCENT}; border-bottom: 2px solid {ACCENT}; }}
h3 {{ font-size: 16px; margin: 28px 0 6px; }}
a {{ color: {ACCENT}; }}
.note {{ color: {MUTED}; font-size: 12.5px; margin: 4px 0 16px; }}
.box {{ padding: 10px 14px; border-radius: 4px; font-weight: 600; }}
.wide {{ overflow-x: auto; margin: 12px 0 16px; }}
table {{ border-collapse: collapse; width: 100%; font-size: 13px;
  font-variant-numeric: tabular-nums; }}
th, td {{ padding: 3px 6px; border-bottom: 1px solid {RULE}; vertical-align: top; }}
thead th {{ background-color: {SHADE}; vertical-align: bottom; }}
.detail, .short {{ white-space: nowrap; }}
.detail {{ font-weight: normal; color: {MUTED}; }}
.group {{ color: {ACCENT}; padding-top: 12px; }}
img {{ display: block; width: 100%; height: auto; margin-top: 14px; }}
tr, img {{ break-inside: avoid; }} h2, h3 {{ break-after: avoid; }}
@media print {{ nav {{ display: none; }} * {{ print-color-adjust: exact; }} }}
""" + "".join(f".{tone} {{ background-color: {colour}; }}\n" for tone, colour in TONES.items())


_SHORT_LINE = 56  # characters, within which a cell is not wrapped


def write_html(report: Report, path: Path, tick: Check) -> None:
    """Write the file. `tick` is called for each block, and may raise to stop."""
    links = (f'<a href="#part{n}">{_text(s.title)}</a>' for n, s in enumerate(report.sections, 1))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f'<h1>{_text(report.title)}</h1>\n<p class="note">{_text(report.subtitle)}</p>',
        f"<nav><p>{' · '.join(links)}</p></nav>",
    ]
    for number, section in enumerate(report.sections, 1):
        lines.append(f'<h2 id="part{number}">{number}. {_text(section.title)}</h2>')
        for block in section.blocks:
            tick()
            lines.append(_block(block))
    path.write_text("\n".join([*lines, "</body>\n</html>\n"]), encoding="utf-8")


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h3>{_text(block.text)}</h3>"
    if isinstance(block, Paragraph):
        classes = f"box {block.tone}" if block.tone in TONES else block.tone
        return f'<p class="{classes}">{_text(block.text)}</p>'
    if isinstance(block, ReportFigure):
        source = f"data:image/png;base64,{base64.b64encode(block.png()).decode()}"
        size = f'width="{block.width}" height="{block.height}"'
        image = f'<img {size} alt="{escape(block.caption)}" src="{source}">'
        return f'<div>{image}</div>\n<p class="note">{_text(block.caption)}</p>'
    return "\n".join(['<div class="wide"><table width="100%">', *_rows(block), "</table></div>"])


def _rows(table: ReportTable) -> Iterator[str]:
    titles = []
    for title, first, count in table.titles():
        column = table.columns[first]
        rows = 2 if table.has_details and not column.detail else 1
        side = "center" if count > 1 else column.side
        titles.append(f'<th align="{side}" colspan="{count}" rowspan="{rows}">{_text(title)}</th>')
    details = "".join(
        f'<th class="detail" align="{c.side}">{_text(c.detail)}</th>'
        for c in table.columns
        if c.detail
    )
    details_row = f"<tr>{details}</tr>" if details else ""
    yield f"<thead><tr>{''.join(titles)}</tr>{details_row}</thead>"
    group = ""
    for row in table.rows:
        if row.group != group:
            name, group = _text(f"{table.group_title} {row.group}".strip()), row.group
            span = len(table.columns)
            yield f'<tr><th class="group" align="left" colspan="{span}">{name}</th></tr>'
        cells = map(_cell, table.columns, row.cells, table.texts(row))
        yield f"<tr>{''.join(cells)}</tr>"


def _cell(column: Column, cell: ReportCell, text: str) -> str:
    classes = []
    if max(map(len, text.split("\n"))) <= _SHORT_LINE:
        classes.append("short")
    if isinstance(cell, Toned):
        classes.append(cell.tone)
    return f'<td align="{column.side}" class="{" ".join(classes)}">{_text(text)}</td>'


def _text(text: str) -> str:
    return escape(text).replace("\n", "<br>")
