"""Finding the columns that say when each row was measured."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from gsomviewer.formats.tables.cells import SheetCell, SheetRow, filled, filled_down, words_of
from gsomviewer.formats.tables.dates import is_clock, is_date, split_date
from gsomviewer.formats.tables.units import SECONDS_IN

_SAMPLE_ROWS = 20
_END = "end ending ends ended until finish ende bis fin to"
_TIME = (
    "time times t timestamp datetime clock interval period periode start starting begin beginning "
    "zeit uhrzeit zeitraum beginn debut ora tijd hhmm bin elapsed"
)
_PARTS = {
    "date": "date datum fecha data",
    "year": "year yr yyyy y jahr annee ano",
    "month": "month mo m monat mois mes",
    "day": "day d dd tag jour dia weekday wochentag",
    "hour": "hour hr hh h stunde std heure hora ora uur",
    "minute": "minute min mm mi minuto minuut",
    "second": "second sec ss seconde sekunde",
}
_FILLERS = {"of", "the", "local", "utc", "count", "survey", "no", "number", "hh", "mm", "ss"}
_TIME_WORDS = {*_TIME.split(), *_END.split(), *SECONDS_IN, *_PARTS["hour"].split()} - {
    "to",
    "day",
    "d",
}
_MIDNIGHT = re.compile(r"(0?0:00(:00(\.0+)?)?z?|12:00(:00)? ?am)?")


class Stamp(NamedTuple):
    """When a row was measured, as the table gives it."""

    time: SheetCell
    end: SheetCell | None
    day: str
    heading: str


class TimeColumns(NamedTuple):
    used: set[int]  # every column that is about time
    stamps: list[Stamp] | None  # one for each row, if the table has times


def is_time_heading(heading: str) -> bool:
    """True of "Start time", "End (s)" and "Date", but not of "West End"."""
    words = set(words_of(heading)) - _FILLERS
    words = {word for word in words if not word.isdecimal()} if "min" in words else words
    is_time = bool(words & _TIME_WORDS) and words <= {*_TIME_WORDS, "date", "day", "from", "to"}
    return is_time or _part_named(heading) is not None


def says_end(heading: str) -> bool:
    return not set(words_of(heading)).isdisjoint(_END.split())


def find_time_columns(
    header: SheetRow, body: Sequence[SheetRow], not_times: Container[int] = ()
) -> TimeColumns:
    """Find times by their cells, or else by their headings, in one column or in several.

    Args:
        header: One heading for each column.
        body: The rows below it.
        not_times: Columns whose headings the caller knows to mean something else.
    """
    clocks, numbers = [], []
    parts: dict[str, int] = {}
    for index, heading in enumerate(cell.text for cell in header):
        sample = [cell.text for cell in filled(row[index] for row in body[:_SAMPLE_ROWS])]
        if any(map(is_date, sample)) and not any(map(is_clock, sample)):
            parts.setdefault("date", index)
        elif any(map(is_clock, sample)):
            clocks.append(index)
        elif index in not_times or not is_time_heading(heading):
            continue
        elif part := _part_named(heading):
            is_month = words_of(heading) == ("mm",) and not parts.keys() & {"month", "hour"}
            parts.setdefault("month" if is_month else part, index)
        elif any(text[0].isdigit() for text in sample):
            numbers.append(index)
    if not parts.keys() >= {"month", "day"}:  # a lone "Y" is a coordinate, and "D" an arm
        parts = {
            part: index
            for part, index in parts.items()
            if part not in ("year", "month") and (index == 0 or len(header[index].text) > 1)
        }
    used = {*clocks, *numbers, *parts.values()}

    def column(index: int) -> SheetRow:
        return filled_down(row[index] for row in body)

    # A workbook's dates come with a midnight.
    dates = [index for index in clocks if len(used) > 1 and _holds_only_days(column(index))]
    if dates:
        clocks, parts["date"] = [index for index in clocks if index not in dates], dates[0]
    days = _days({part: column(index) for part, index in parts.items()}, len(body))
    if not clocks and parts.keys() >= {"hour", "minute"}:
        pairs = zip(column(parts["hour"]), column(parts["minute"]), strict=True)
        times = [hour.with_text(f"{hour.text}:{minute.text:0>2}") for hour, minute in pairs]
        return TimeColumns(
            used, [Stamp(t, None, d, "hh:mm") for t, d in zip(times, days, strict=True)]
        )
    timed = clocks or numbers or [parts[p] for p in ("hour", "minute", "second") if p in parts][:1]
    if not timed:
        return TimeColumns(used, None)
    start, *others = sorted(timed, key=lambda index: says_end(header[index].text))
    ends = [index for index in others if says_end(header[index].text)]
    ends += [i for i in others if clocks and i == start + 1 and not is_time_heading(header[i].text)]
    end_cells: Sequence[SheetCell | None] = column(ends[0]) if ends else [None] * len(body)
    rows = zip(column(start), end_cells, days, strict=True)
    return TimeColumns(used, [Stamp(*row, header[start].text) for row in rows])


def _holds_only_days(cells: SheetRow) -> bool:
    split = (split_date(cell.text) for cell in cells)
    return all(day and _MIDNIGHT.fullmatch(rest) for day, rest in split)


def _part_named(heading: str) -> str | None:
    words = words_of(heading)
    words = words if len(words) == 1 else tuple(word for word in words if word not in _FILLERS)
    named = (
        part for part, names in _PARTS.items() if len(words) == 1 and words[0] in names.split()
    )
    return next(named, None)


def _days(parts: dict[str, SheetRow], rows: int) -> list[str]:
    if "date" in parts:
        return [split_date(cell.text)[0] or cell.text for cell in parts["date"]]
    given = [parts[part] for part in ("year", "month", "day") if part in parts]
    return ["-".join(column[row].text for column in given) for row in range(rows)]
