"""The stretch of time that each row of a table covers."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gsomviewer.formats.tables.dialogue import Dialogue
from gsomviewer.formats.tables.time_columns import Stamp, says_end
from gsomviewer.formats.tables.times import DAY_S, Times, read_times
from solver.text import span_text

TimeInterval = tuple[float, float]

_BEGINS, _ENDS = "Begins its interval", "Ends its interval"
_QUARTER_S = 900.0
_LEAST_BREAK_S = 3600.0  # a shorter gap may be a row that was lost


class Intervals(NamedTuple):
    # In seconds, from midnight if they are clock times. A lone time has no length, and has None.
    by_stamp: dict[Stamp, TimeInterval | None]
    is_clock: bool
    is_average_day: bool


def find_intervals(
    stamps: Sequence[Stamp], dialogue: Dialogue, *, one_day_each: bool = False
) -> Intervals:
    """Each row's interval. Rows of other days, and rows that sum up others, are left out."""
    times = read_times(stamps, dialogue, one_day_each=one_day_each)
    by_stamp: dict[Stamp, TimeInterval | None]
    if times.ends_s:
        by_stamp = {**_without_sums(_as_given(times, dialogue), dialogue)}
    elif len(set(times.starts_s.values())) == 1:
        by_stamp = dict.fromkeys(times.starts_s)
    else:
        by_time = _between(times, stamps[0].heading, dialogue)
        by_stamp = {stamp: by_time[time_s] for stamp, time_s in times.starts_s.items()}
    return Intervals(by_stamp, times.is_clock, times.is_average_day)


def _as_given(times: Times, dialogue: Dialogue) -> dict[Stamp, TimeInterval]:
    intervals, starts_s = {}, set(times.starts_s.values())
    for stamp, start_s in times.starts_s.items():
        if (end_s := times.ends_s.get(stamp)) is None:
            raise stamp.time.refusal("has no end, unlike other rows")
        short_s = (start_s - end_s) % 300
        if times.is_clock and short_s in (1, 60) and end_s not in starts_s:
            dialogue.note("An interval such as 07:00–07:14 is taken to include its last minute.")
            end_s += short_s
        intervals[stamp] = start_s, end_s
    return intervals


def _without_sums(
    intervals: dict[Stamp, TimeInterval], dialogue: Dialogue
) -> dict[Stamp, TimeInterval]:
    """Leave out a row for 07:00–08:00 that stands among the rows for its quarters."""
    spans = set(intervals.values())
    first_ends_s = dict(sorted(spans, reverse=True))
    last_starts_s = {end_s: start_s for start_s, end_s in sorted(spans)}
    sums = {(a, b) for a, b in spans if first_ends_s[a] < b and last_starts_s[b] > a}
    if sums and (stamp := next(s for s, span in intervals.items() if span in sums)):
        dialogue.note(f"Rows that span other rows, such as row {stamp.time.row + 1}, are left out.")
    return {stamp: span for stamp, span in intervals.items() if span not in sums}


def _between(times: Times, heading: str, dialogue: Dialogue) -> dict[float, TimeInterval]:
    marks_s = sorted(set(times.starts_s.values()))
    if times.is_clock and (quarters := _quarters_ending(marks_s)):
        dialogue.note("A time such as 07:14 is taken as the last minute of its quarter of an hour.")
        return quarters
    steps_s = [round(b - a, 6) for a, b in pairwise(marks_s)]
    first_s = marks_s[0] - steps_s[0] if times.is_clock else max(marks_s[0] - steps_s[0], 0.0)
    options = {_BEGINS: list(pairwise([*marks_s, marks_s[-1] + steps_s[-1]]))}
    if first_s < marks_s[0]:
        options[_ENDS] = list(pairwise([first_s, *marks_s]))
    fills_a_day = times.is_clock and marks_s[0] == steps_s[0] and marks_s[-1] % DAY_S == 0
    is_end = (says_end(heading) or fills_a_day) and _ENDS in options

    if len(set(steps_s)) > 1:
        usual_s = min(steps_s)
        gapped = f"{'Ends' if is_end else 'Begins'} {span_text(usual_s)}; nothing arrives in gaps"
        options[gapped] = [(t - usual_s, t) if is_end else (t, t + usual_s) for t in marks_s]
        has_breaks = Counter(steps_s)[usual_s] > len(steps_s) / 2 and all(
            step_s == usual_s or step_s > max(_LEAST_BREAK_S, 2 * usual_s) for step_s in steps_s
        )
        question = "The times are unevenly spaced. Each one"
        answer = dialogue.ask("intervals", question, options, gapped if has_breaks else None)
    elif times.is_clock or len(options) == 1:
        answer = _ENDS if is_end else _BEGINS  # either way, the run starts with the first row
    else:
        answer = dialogue.ask("intervals", "Each time", options, _ENDS if is_end else None)
    return dict(zip(marks_s, options[answer], strict=True))


def _quarters_ending(marks_s: Sequence[float]) -> dict[float, TimeInterval]:
    """The 15-minute interval of each time, if all are like 07:14, as some loggers stamp them."""
    starts_s = [mark_s // _QUARTER_S * _QUARTER_S for mark_s in marks_s]
    is_late = all(mark_s % _QUARTER_S >= _QUARTER_S - 180 for mark_s in marks_s)
    if not is_late or min(b - a for a, b in pairwise(starts_s)) != _QUARTER_S:
        return {}
    return {
        t: (start_s, start_s + _QUARTER_S) for t, start_s in zip(marks_s, starts_s, strict=True)
    }
