"""Telling dates and clock times from other text, and putting dates in order."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from gsomviewer.formats.tables.cells import plain
from gsomviewer.formats.tables.dialogue import Dialogue

# How the months begin in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei"),
    *(
        "jun|juin|giu",
        "jul|juil|lug",
        "aug|aou|ago",
        "sep|set",
        "oct|okt|ott",
        "nov",
        "dec|dez|dic",
    ),
)
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,7}}\.?"
_DAY, _YEAR = r"\d{1,2}(?:st|nd|rd|th|er|\.)?", r"(?:\d{4}|\d\d(?![:\d]))"
_WEEKDAY = r"(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve)[a-z]{0,8}\.?,? "
_DATE = re.compile(
    rf"(?:{_WEEKDAY})??("
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|{_DAY}[-/ ]?{_MONTH}(?:,?[-/ ]?{_YEAR})?|{_MONTH}[-/ ]{_DAY}(?:,?[-/ ]{_YEAR})?"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?"
    r")(?:$|(?:,? (?:at |um |- )?|[t_:])(?=\d))"
)
_CLOCK = re.compile(r"\d{1,3}(?:[:h]\d\d|(?:\.\d\d)? ?(?:[ap]\.?m\b|uhr)|(?: ?- ?\d\d?) ?[ap]m\b)")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[t _]?([0-2]\d)([0-5]\d)([0-5]\d)?z?")
_DAY_FIRST, _MONTH_FIRST = "Day, then month", "Month, then day"
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


@lru_cache(maxsize=100_000)
def split_date(text: str) -> tuple[str, str]:
    """The date with which a text begins, if any, and the rest in lower case."""
    folded = plain(text)
    if compact := _COMPACT.fullmatch(folded):
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}"
    if len(folded) > 4 and (found := _DATE.match(folded)):
        as_written = text if len(text) == len(folded) else folded
        return as_written[found.start(1) : found.end(1)], folded[found.end() :]
    if weekday := re.match(rf"({_WEEKDAY})(?=\d\d?:\d\d)", folded):
        return text[: weekday.end()].strip(", "), folded[weekday.end() :]
    return "", folded


def is_date(text: str) -> bool:
    """Whether this is a date with no time of day."""
    day, rest = split_date(text)
    return bool(day) and not rest and not text.isdecimal()


def is_clock(text: str) -> bool:
    """Whether this is a clock time, perhaps after a date, and not a title that mentions one."""
    return not (text.isdecimal() and len(text) < 12) and bool(_CLOCK.match(split_date(text)[1]))


def day_numbers(days: Sequence[str], dialogue: Dialogue) -> dict[str, int]:
    """A number for each day: its calendar ordinal, or its order in the table if it is no date."""
    readings = {}
    for name in (_DAY_FIRST, _MONTH_FIRST):
        with suppress(ValueError, OverflowError):
            readings[name] = {day: _date(day, name == _DAY_FIRST).toordinal() for day in days}
    if not readings:
        return {day: number for number, day in enumerate(days)}
    orders = {tuple(sorted(days, key=numbers.__getitem__)) for numbers in readings.values()}
    spans = {name: max(found.values()) - min(found.values()) for name, found in readings.items()}
    closest = min(spans, key=spans.__getitem__)
    if len(orders) == 1:
        return readings[closest]
    evident = closest if spans[closest] < len(days) else None
    return dialogue.choose("dates", f"A date such as {days[0]} gives", readings, evident)


def _date(text: str, is_day_first: bool) -> date:
    folded = plain(text)
    digits = re.findall(r"\d+", folded)
    if re.fullmatch(r"\d{8}", folded):
        return date(int(folded[:4]), int(folded[4:6]), int(folded[6:]))
    if re.fullmatch(r"\d{5}", folded):
        return _SPREADSHEET_DAY_ZERO + timedelta(int(folded))
    named = [n for n, names in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])({names})", folded)]
    if named and len(digits) in (1, 2):
        day, year = [*sorted(digits, key=lambda number: len(number) == 4), "2000"][:2]
        return date(_year(year), named[0], int(day))
    first, second, third = digits
    if len(first) == 4:
        return date(int(first), int(second), int(third))
    day, month = (first, second) if is_day_first else (second, first)
    return date(_year(third), int(month), int(day))


def _year(digits: str) -> int:
    return 2000 + int(digits) if len(digits) <= 2 else int(digits)
