"""Reading numbers whose decimal mark and thousands mark the table does not declare."""

import re
from collections.abc import Iterable

from gsomviewer.formats.tables.cells import SheetCell, read_each
from gsomviewer.formats.tables.dialogue import Dialogue

_LARGEST = 1e12
_NOT_MEASURED = re.compile(r"[−-](1|99+)([.,]0+)?")
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{decimal}]\d))"
        rf"([{decimal}]\d*)?(e[+-]?\d+)?",
        re.IGNORECASE,
    )
    for decimal, group in (".,", ",.")
}


def read_values(
    cells: Iterable[SheetCell], what: str, dialogue: Dialogue
) -> dict[SheetCell, float]:
    """The value of each cell that is not missing. `what` names them, as "count" or "time" does."""
    whole, given = {}, []
    for cell in cells:
        if cell.text.isdecimal() and len(cell.text) < 10:
            whole[cell] = float(cell.text)
        elif not is_missing(cell):
            given.append(cell)
    readings = read_each(given, lambda cell: _readings(cell, what))
    marks: set[str] = set()  # the decimal marks that unambiguous cells use
    for cell, found in readings.items():
        if len(found) == 1 and not cell.is_exact:
            marks.update(found)
    mark = "."
    if unclear := next((c for c, found in readings.items() if len({*found.values()}) > 1), None):
        options = {f"{value:.12g}": mark for mark, value in readings[unclear].items()}
        evident = next((text for text, mark in options.items() if {mark} == marks), None)
        question = f"The {what} “{unclear.text}” means"
        mark = dialogue.choose(f"{what} decimals", question, options, evident)
    return whole | {c: found.get(mark, next(iter(found.values()))) for c, found in readings.items()}


def is_missing(cell: SheetCell) -> bool:
    """Whether a cell is blank, or holds what loggers write for no value: -1, -99 or -999."""
    return cell.is_blank or bool(_NOT_MEASURED.fullmatch(cell.text))


def _readings(cell: SheetCell, what: str) -> dict[str, float]:
    """The cell's value under each decimal mark that could have been meant."""
    text = cell.text.replace("−", "-").removesuffix("%").strip()
    found = {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text) and not (cell.is_exact and mark == ",")
    }
    if not found:
        raise cell.refusal(f"is not a {what}")
    if min(found.values()) < 0:
        raise cell.refusal(f"is negative, which a {what} cannot be")
    if max(found.values()) > _LARGEST:
        raise cell.refusal(f"is too large for a {what}")
    return found
