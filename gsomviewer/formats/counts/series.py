"""One flow for each interval of a series of counts, whose rows may repeat or lack a number."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import chain
from operator import itemgetter
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gsomviewer.formats.counts.labels import Label
from gsomviewer.formats.counts.layout import Count
from gsomviewer.formats.tables.cells import SheetCell
from gsomviewer.formats.tables.dialogue import Dialogue
from gsomviewer.formats.tables.intervals import TimeInterval
from gsomviewer.formats.tables.times import DAY_S
from solver import limits
from solver.errors import InputError
from solver.network.network import Route

FlowsByInterval = dict[TimeInterval, float]  # in veh/h

_HOUR_S = 3600.0
_MAX_REMARKS = 12
_NO_VEHICLES, _NOT_COUNTED = "No vehicles came", "Not counted: the flow before goes on"
_FIRST = "Keep the first"
_MERGES: dict[str, Callable[[list[float]], float]] = {
    "Add them up": sum,
    "Average them": fmean,
    _FIRST: itemgetter(0),
    "Keep the last": itemgetter(-1),
}
_CLOCKS_WENT_BACK = "The clocks went back an hour"


class TimedCount(NamedTuple):
    interval: TimeInterval
    counted: Count


class Series(NamedTuple):
    """The counts of one column, or of the rows with the same labels."""

    route: Route
    label: Label
    heading: str


class Merger:
    """Asks once about all the rows that repeat or lack a number, and then merges each series."""

    def __init__(
        self,
        series: Mapping[Series, list[TimedCount]],
        values: Mapping[SheetCell, float],
        is_average_day: bool,
        dialogue: Dialogue,
    ) -> None:
        self._values, self._dialogue, self._is_average_day = values, dialogue, is_average_day
        self._repeats = self._ask_about_repeats(series)
        self._carries_on = self._ask_about_blanks(series) == _NOT_COUNTED

    def flows(
        self, rows: list[TimedCount], period_s: float | None, is_flow: bool
    ) -> FlowsByInterval:
        flows: FlowsByInterval = {}
        flow, busy_until_s, previous = 0.0, -np.inf, rows[0].counted.cell
        for (start_s, end_s), counts in sorted(self._by_interval(rows).items()):
            cell, vehicles = counts[0].cell, self._vehicles(counts)
            if start_s < busy_until_s - 1e-6:
                raise cell.refusal(f"is for a time that overlaps that of row {previous.row + 1}")
            if is_flow and cell.text.endswith("%"):
                raise cell.refusal("is a share, but an inflow needs a number of vehicles")
            if vehicles is not None:
                flow = vehicles * _HOUR_S / (period_s or end_s - start_s)
            elif not self._carries_on:
                flow = 0.0
            if is_flow and flow > limits.MAX_FLOW:
                raise too_large(cell)
            flows[start_s, end_s], busy_until_s, previous = flow, end_s, cell
        return flows

    def _by_interval(self, rows: list[TimedCount]) -> dict[TimeInterval, list[Count]]:
        by_interval: dict[TimeInterval, list[Count]] = defaultdict(list)
        shift_s = 0.0
        for (start_s, end_s), count in rows:
            if (
                self._repeats == _CLOCKS_WENT_BACK
                and not shift_s
                and (start_s, end_s) in by_interval
            ):
                shift_s = _HOUR_S
            by_interval[start_s + shift_s, end_s + shift_s].append(count)
        return by_interval

    def _vehicles(self, counts: list[Count]) -> float | None:
        if len(counts) == 1 and self._repeats == _FIRST:
            return self._values.get(counts[0].cell)
        by_day: dict[str, list[float]] = defaultdict(list)
        for count in counts:
            is_marked = self._repeats in map(_only, count.remarks)
            is_kept = is_marked or self._repeats in (*_MERGES, _CLOCKS_WENT_BACK)
            if is_kept and count.cell in self._values:
                by_day[self._day(count)].append(self._values[count.cell])
        days = [_MERGES.get(self._repeats, _MERGES[_FIRST])(found) for found in by_day.values()]
        return float(sum(days)) / len(days) if days else None

    def _day(self, count: Count) -> str:
        stamp = count.stamp if self._is_average_day else None
        return (stamp.day or stamp.time.text) if stamp else ""

    def _ask_about_blanks(self, series: Mapping[Series, list[TimedCount]]) -> str:
        """A sheet of turns may leave a turn that nobody can make empty, or every cell of 0."""
        blanks: list[tuple[Series, SheetCell]] = []
        for key, rows in series.items():
            cells = [row.counted.cell for row in rows if row.counted.cell not in self._values]
            is_no_turn = len(key.route) > 1 and len(cells) == len(rows)
            blanks += [(key, cell) for cell in cells if not (is_no_turn and cell.is_empty)]
        if not blanks:
            return _NO_VEHICLES
        are_zeros = len(blanks) > 2 and 0 not in self._values.values()
        are_zeros &= all(len(key.route) > 1 and cell.is_empty for key, cell in blanks)
        question = f"A missing count, as in {blanks[0][1].place.replace('Row', 'row', 1)}, means"
        options = _NO_VEHICLES, _NOT_COUNTED
        return self._dialogue.ask("empty", question, options, _NO_VEHICLES if are_zeros else None)

    def _ask_about_repeats(self, series: Mapping[Series, list[TimedCount]]) -> str:
        pairs = []
        for rows in series.values():
            seen: dict[tuple[TimeInterval, str], Count] = {}
            for interval, count in rows:
                if (first := seen.setdefault((interval, self._day(count)), count)) is not count:
                    pairs.append((first, count, interval))
        values = self._values
        differing = [pair for pair in pairs if values.get(pair[0].cell) != values.get(pair[1].cell)]
        if not pairs:
            return _FIRST
        first, again, (start_s, _) = (differing or pairs)[0]
        places = f"{again.cell.place} counts the same traffic and time as row {first.cell.row + 1}"
        if again.cell.row == first.cell.row and again.cell.sheet == first.cell.sheet:
            differing = pairs
        if not differing:
            self._dialogue.note(f"{places}, with the same number. Such rows count once.")
            return _FIRST
        options = list(_MERGES)
        remarks = (zip(a.remarks, b.remarks, strict=False) for a, b, _ in differing)
        marks = chain.from_iterable(pair for pair in chain(*remarks) if pair[0] != pair[1])
        options += map(_only, list(dict.fromkeys(marks))[:_MAX_REMARKS])
        if _HOUR_S <= start_s % DAY_S <= 3 * _HOUR_S:
            options.append(_CLOCKS_WENT_BACK)
        return self._dialogue.ask("repeats", places, options)


def too_large(cell: SheetCell) -> InputError:
    return cell.refusal(f"gives a flow past the limit of {limits.MAX_FLOW:,} veh/h")


def _only(remark: str) -> str:
    return f"Only the rows with “{remark}”"
