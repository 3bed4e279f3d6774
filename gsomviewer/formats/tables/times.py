"""Reading clock times, minutes and ranges of them, as seconds."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gsomviewer.formats.tables.cells import SheetCell, plain, read_each
from gsomviewer.formats.tables.dates import day_numbers, is_clock, split_date
from gsomviewer.formats.tables.dialogue import Dialogue
from gsomviewer.formats.tables.time_columns import Stamp
from gsomviewer.formats.tables.units import time_unit_s
from gsomviewer.formats.tables.values import read_values

DAY_S = 86400.0

_MAX_DAYS_UNASKED = 7
_ZONE = re.compile(r"(?<=[\dm]) ?(?:z|utc|gmt|[a-z]{1,2}[sde]t|(?:utc|gmt)?([+-])(\d\d):?(\d\d)?)$")
_RANGE = re.compile(r"(?<=[\w.]) ?(?:[-–—]|to|bis) ?(?=\d)")
_CLOCK = re.compile(
    r"(\d{1,3})(?:[:h.]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?|h|uhr)?"
)
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-4])?\.?([0-5]\d)|[05]")
_UNITS = {"Minutes": 60.0, "Seconds": 1.0, "Hours": 3600.0}
_CLOCK_TIMES, _MINUTES_AND_SECONDS = "Clock times: hours and minutes", "Minutes and seconds"
_ALL_DAYS, _AVERAGE_DAY = "All of them, one after another", "The average day"


class Times(NamedTuple):
    starts_s: dict[Stamp, float]  # without the rows of days that were not chosen
    ends_s: dict[Stamp, float]  # where the table gives them
    is_clock: bool
    is_average_day: bool  # rows of different days then share their times


class _SplitTime(NamedTuple):
    day: str
    times: list[SheetCell]  # one, or the two of a range
    zone_s: float | None


def read_times(stamps: Sequence[Stamp], dialogue: Dialogue, *, one_day_each: bool = False) -> Times:
    """Read when each row begins, and ends if the table says.

    Args:
        stamps: The rows' times, each once.
        dialogue: Takes the questions.
        one_day_each: Whether each site was measured on one day, so that the days belong together.
    """
    dated = (split_date(stamp.time.text) for stamp in stamps if not stamp.time.text.isdecimal())
    has_ranges = _has_ranges([rest for day, rest in dated if day])
    parts = {stamp: _taken_apart(stamp, has_ranges) for stamp in stamps}
    is_dated = any(part.day for part in parts.values())
    every_cell = [cell for part in parts.values() for cell in part.times]
    seconds, by_clock = _seconds(every_cell, stamps[0].heading, is_dated, dialogue)
    zones_s = [part.zone_s for part in parts.values() if part.zone_s is not None]
    starts_s = {stamp: seconds[part.times[0]] for stamp, part in parts.items()}
    if len(set(zones_s)) > 1:
        dialogue.note("The clocks change during the table. Its times follow their UTC offsets.")
        for stamp, part in parts.items():
            if part.zone_s is not None:
                starts_s[stamp] -= part.zone_s - zones_s[0]

    days = {stamp: part.day for stamp, part in parts.items()}
    days_s = _chosen_days(days, starts_s, one_day_each, dialogue)
    starts_s = {s: days_s[days[s]] + time_s for s, time_s in starts_s.items() if days[s] in days_s}
    if by_clock and len(days_s) == 1 and not any(map(_holds_its_date, starts_s)):
        starts_s = _through_midnight(starts_s, dialogue)
    ends_s = {}
    for stamp, start_s in starts_s.items():
        start, *ends = parts[stamp].times
        for end in ends:
            length_s = seconds[end] - seconds[start]
            if by_clock and length_s < -DAY_S / 2:
                length_s += DAY_S
            if length_s <= 0:
                raise end.refusal(f"is not later than the interval's start, {start.text}")
            ends_s[stamp] = start_s + length_s
    return Times(starts_s, ends_s, by_clock, len(days_s) > 1 and not any(days_s.values()))


def clock_text(time_s: float) -> str:
    hours, minutes = divmod(int(time_s % DAY_S // 60), 60)
    return f"{hours:02}:{minutes:02}"


def _holds_its_date(stamp: Stamp) -> bool:
    text = stamp.time.text
    return bool(split_date(text)[0]) or (len(text) >= 5 and text[:5].isdecimal())


def _taken_apart(stamp: Stamp, has_ranges: bool) -> _SplitTime:
    day, times, zone_s = _cell_apart(stamp.time, has_ranges)
    if stamp.end:
        times[1:] = _cell_apart(stamp.end, has_ranges).times[:1]
    return _SplitTime(day or stamp.day, times, zone_s)


def _cell_apart(cell: SheetCell, has_ranges: bool) -> _SplitTime:
    if cell.is_number and (len(cell.text) < 6 or not split_date(cell.text)[0]):
        return _SplitTime("", [cell], None)
    if cell.is_blank:
        raise cell.refusal("is not a time")
    day, text = split_date(cell.text)
    text, zone_s = text or "00:00", None
    if day and not has_ranges and (zone := _ZONE.search(text)):
        text = text[: zone.start()]
        if zone[1]:
            zone_s = int(f"{zone[1]}1") * (3600.0 * int(zone[2]) + 60 * int(zone[3] or 0))
    parts = _RANGE.split(text)
    if len(parts) == 1 and not day:
        return _SplitTime("", [cell], None)
    if len(parts) > 2:
        raise cell.refusal("is not a time")
    if len(parts) == 2 and (half := re.search(r"[ap]\.?m\.?$", parts[1])):
        parts[0] = _in_same_half_of_day(parts[0], half[0], cell.with_text(parts[1]))
    return _SplitTime(day, [cell.with_text(part) for part in parts], zone_s)


def _has_ranges(times: list[str]) -> bool:
    """Whether "-08:00" in "07:00-08:00" is an end time. A UTC offset would not vary by row."""
    pairs = {tuple(_RANGE.split(text)) for text in times}
    if any(len(pair) != 2 or pair[0].count(":") != pair[1].count(":") for pair in pairs):
        return False
    return len({end for _, end in pairs}) == len({start for start, _ in pairs})


def _in_same_half_of_day(start: str, half: str, end: SheetCell) -> str:
    """The start of "4:00-4:15 pm", or of "11:45-12:00 pm", which is still in the morning."""
    if "m" in start:
        return start
    other = "am" if half.startswith("p") else "pm"
    is_before = _clock_s(end.with_text(f"{start} {half}")) < _clock_s(end)
    return f"{start} {half if is_before else other}"


def _chosen_days(
    days: Mapping[Stamp, str], times_s: Mapping[Stamp, float], one_each: bool, dialogue: Dialogue
) -> dict[str, float]:
    """When each of the days that are used begins."""
    names = list(dict.fromkeys(days.values()))
    if len(names) == 1:
        return {names[0]: 0.0}
    numbers = day_numbers(names, dialogue)
    ranks = {number: rank for rank, number in enumerate(sorted(set(numbers.values())))}
    options = {day or "No date": {day: 0.0} for day in sorted(names, key=numbers.__getitem__)}
    options[_ALL_DAYS] = {day: ranks[numbers[day]] * DAY_S for day in names}
    options[_AVERAGE_DAY] = dict.fromkeys(names, 0.0)
    marks_s = {numbers[days[stamp]] * DAY_S + time_s for stamp, time_s in times_s.items()}
    steps_s = [b - a for a, b in pairwise(sorted(marks_s))] or [DAY_S]
    is_unbroken = max(steps_s) < 1.5 * Counter(steps_s).most_common(1)[0][0] < DAY_S
    evident = _ALL_DAYS if is_unbroken and len(names) <= _MAX_DAYS_UNASKED else None
    return dialogue.choose("day", "Which day?", options, _AVERAGE_DAY if one_each else evident)


def _seconds(
    cells: list[SheetCell], heading: str, is_dated: bool, dialogue: Dialogue
) -> tuple[dict[SheetCell, float], bool]:
    """Each cell in seconds, and whether they are clock times."""
    if any(is_clock(cell.text) for cell in cells):
        seconds = read_each(cells, _clock_s)
        could_be_stopwatch = all(re.fullmatch(r"\d+:\d\d", cell.text) for cell in cells)
        evident = _CLOCK_TIMES if is_dated else _evident_clock(heading, seconds.values())
        if could_be_stopwatch and evident != _CLOCK_TIMES:
            options = _CLOCK_TIMES, _MINUTES_AND_SECONDS
            if dialogue.ask("times", "The times are", options, evident) == _MINUTES_AND_SECONDS:
                return {cell: time_s / 60 for cell, time_s in seconds.items()}, False
        return seconds, True

    values = read_values(cells, "time", dialogue)
    if missing := [cell for cell in cells if cell not in values]:
        raise missing[0].refusal("is not a time")
    unit_s = 3600.0 if heading.casefold() == "hh" else time_unit_s(heading)
    if unit_s == 3600 and all(value.is_integer() and value <= 24 for value in values.values()):
        return {cell: 3600 * value for cell, value in values.items()}, True
    if unit_s is None and (seconds := _dated_s(values, dialogue)):
        return seconds, True
    units = _UNITS | ({"Fractions of a day": DAY_S} if max(values.values()) <= 1 else {})
    evident = next((name for name, unit in units.items() if unit == unit_s), None)
    as_clock = _bare_clock_s(cells)
    if as_clock and unit_s in (None, 3600):
        is_padded = any(re.fullmatch(r"0\d{3}", cell.text) for cell in cells)
        fits_better = _is_even(as_clock.values()) and not _is_even(values.values())
        evident = _CLOCK_TIMES if is_dated or is_padded or fits_better else None
    readings = [*units, _CLOCK_TIMES] if as_clock else list(units)
    answer = dialogue.ask("times", "The times are", readings, evident)
    if answer == _CLOCK_TIMES:
        return as_clock, True
    digits = 0 if units[answer] == DAY_S else 6
    seconds = {cell: round(value * units[answer], digits) for cell, value in values.items()}
    return seconds, units[answer] == DAY_S


def _dated_s(values: Mapping[SheetCell, float], dialogue: Dialogue) -> dict[SheetCell, float]:
    """Read Unix times or spreadsheet dates as seconds from their first midnight. Empty if not."""
    low, high = min(values.values()), max(values.values())
    if low > 1e9 and high < 3e9:
        dialogue.note("The times are read as Unix time, in UTC.")
        unit_s = 1.0
    elif 30_000 < low < high < low + 400 < 60_000 and any(v % 1 for v in values.values()):
        dialogue.note("The times are read as a spreadsheet's dates, in days.")
        unit_s = DAY_S
    else:
        return {}
    midnight_s = round(low * unit_s) // DAY_S * DAY_S
    return {cell: round(value * unit_s) - midnight_s for cell, value in values.items()}


def _bare_clock_s(cells: list[SheetCell]) -> dict[SheetCell, float]:
    """Read clock times such as 0715 and 7.15 as seconds. Empty unless all the cells are such."""
    seconds = {}
    for cell in cells:
        if not (at := _BARE_CLOCK.fullmatch(cell.text)):
            return {}
        seconds[cell] = 3600.0 * int(at[1] or 0) + 60 * int(at[2] or at[0])
    return seconds if any(len(cell.text) > 2 for cell in cells) else {}


def _is_even(values: Iterable[float]) -> bool:
    return len({round(b - a, 6) for a, b in pairwise(sorted(set(values)))}) == 1


def _evident_clock(heading: str, times_s: Iterable[float]) -> str | None:
    """Whether these are clock times or minutes and seconds, or None if the user must say.

    Times that begin at 0:00 may come from a stopwatch, unless they fill a day.
    """
    if re.search(r"h:mm|clock", heading, re.IGNORECASE):
        return _CLOCK_TIMES
    if re.search(r"m:ss|min:s", heading, re.IGNORECASE):
        return _MINUTES_AND_SECONDS
    first_s, *later_s = times_s
    fills_a_day = 23 * 3600 <= max(later_s, default=0) <= DAY_S
    return _CLOCK_TIMES if first_s > 0 or fills_a_day else None


def _clock_s(cell: SheetCell) -> float:
    if (time_s := _time_of_day_s(cell.text)) is None:
        raise cell.refusal("is not a clock time such as 07:15")
    return time_s


@lru_cache(maxsize=4096)
def _time_of_day_s(text: str) -> float | None:
    clock = _CLOCK.fullmatch(plain(text))
    if clock is None or (clock[4] and int(clock[1]) > 12) or text.isdecimal():
        return None
    hours = int(clock[1])
    if clock[4] == "a":
        hours = hours % 12
    elif clock[4] == "p":
        hours = hours % 12 + 12
    return 3600.0 * hours + 60 * int(clock[2] or 0) + float((clock[3] or "0").replace(",", "."))


def _through_midnight(starts_s: dict[Stamp, float], dialogue: Dialogue) -> dict[Stamp, float]:
    """Where times go backwards down the table, find out why, and shift the later ones to suit."""
    first_seen: dict[float, Stamp] = {}
    for stamp, time_s in starts_s.items():
        first_seen.setdefault(time_s, stamp)
    falls = [(a, b) for a, b in pairwise(first_seen) if b < a]
    if not falls:
        return starts_s
    marks_s, (before_s, after_s) = list(first_seen), falls[0]
    later = set(marks_s[marks_s.index(after_s) :])
    sort, midnight = "The rows are out of order: sort them", "The counts run past midnight"
    options: dict[str, float] = {sort: 0.0}
    evident: str | None = sort
    if len(falls) == 1:
        options = {midnight: DAY_S, **options}
        if after_s + DAY_S / 2 > before_s and before_s < 13 * 3600:
            options["The clock is a 12-hour one"] = DAY_S / 2
        evident = midnight if before_s - after_s > 0.75 * DAY_S else None
    elif any(before_s - after_s > DAY_S / 3 for before_s, after_s in falls):
        evident = None
    cell = first_seen[after_s].time
    question = f"Why does the time go back to {cell.text} in row {cell.row + 1}?"
    added_s = dialogue.choose("order", question, options, evident)
    return {
        stamp: time_s + added_s if time_s in later else time_s for stamp, time_s in starts_s.items()
    }
