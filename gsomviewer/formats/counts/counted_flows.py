"""What was counted on each route over time, and the choice of a period such as the peak hour."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gsomviewer.formats.tables.dialogue import Dialogue
from gsomviewer.formats.tables.times import DAY_S, clock_text
from solver.arrays import Floats
from solver.network.network import Route
from solver.text import span_text

PERIOD_KEY, WHOLE_PERIOD = "period", "All of it"

_HOUR_S = 3600.0
_MAX_BLOCKS = 12


class ArmTurn(NamedTuple):
    """From one leg of a junction to another, by whichever roads."""

    junction: str
    legs: tuple[int, int]
    label: str


@dataclass
class CountedFlows:
    """The veh/h on each route in each interval of the run, or NaN where it was not counted."""

    edges_s: Floats = field(default_factory=lambda: np.zeros(1))
    routes: dict[Route, Floats] = field(default_factory=dict)
    turns_are_flows: bool = True  # or else only their proportions are known
    is_timed: bool = False  # or else they hold for the whole run
    clock_s: float | None = None  # the time of day at which the run starts, if the table says
    # The turn that each route makes, where a junction that is no roundabout has branches.
    turns: dict[Route, ArmTurn] = field(default_factory=dict)

    @property
    def end_s(self) -> float:
        return float(self.edges_s[-1])

    def is_flow(self, route: Route) -> bool:
        return len(route) == 1 or self.turns_are_flows

    def mean(self, flows: Floats) -> float:
        """The mean of one value for each interval, over the time that was counted."""
        return float(np.nan_to_num(flows) @ self.counted_s / self.counted_s.sum())

    @cached_property
    def counted_s(self) -> Floats:
        """Each interval's length, or 0 for a break in which nothing was counted."""
        is_break = np.isnan(list(self.routes.values())).all(axis=0)
        return np.where(is_break, 0.0, np.diff(self.edges_s))


def added(series: Sequence[Floats]) -> Floats:
    """The sum of flows, which is NaN only where none of them was counted."""
    return np.where(np.isnan(series).all(axis=0), np.nan, np.nansum(series, axis=0))


def chosen_period(counted: CountedFlows, is_clock: bool, dialogue: Dialogue) -> CountedFlows:
    """The part of the counts that the run covers, moved to begin at 0 s."""
    edges_s = counted.edges_s
    first, last = 0, len(edges_s) - 1
    periods = _periods(counted, is_clock)
    if len(periods) > 1:
        first, last = dialogue.choose(PERIOD_KEY, "Which period?", periods, next(iter(periods)))
    origin_s = float(edges_s[first])
    if is_clock:
        dialogue.note(
            f"The run starts with the first count that is used, at {clock_text(origin_s)}."
        )
    elif origin_s > 0 and first == 0:
        options = {"With the first count": origin_s, f"{span_text(origin_s)} before it": 0.0}
        origin_s = dialogue.choose("start", "The run starts", options)
    edges_s = np.round(edges_s[first : last + 1] - origin_s, 6)
    routes = {route: flows[first:last] for route, flows in counted.routes.items()}
    if edges_s[0] > 0:
        edges_s = np.append(0.0, edges_s)
        routes = {route: np.append(np.nan, flows) for route, flows in routes.items()}
    routes = {route: flows for route, flows in routes.items() if not np.isnan(flows).all()}
    return CountedFlows(
        edges_s, routes, counted.turns_are_flows, True, origin_s if is_clock else None
    )


def _periods(counted: CountedFlows, is_clock: bool) -> dict[str, tuple[int, int]]:
    """The numbers of the edges at which each period begins and ends, by its description."""
    edges_s = counted.edges_s
    total = added(list(counted.routes.values()))

    def text(first: int, last: int) -> str:
        ends = (
            clock_text(t) if is_clock else span_text(t) for t in edges_s[[first, last]].tolist()
        )
        day = f" on day {int(edges_s[first] // DAY_S) + 1}" if edges_s[-1] > 1.5 * DAY_S else ""
        return "–".join(ends) + day

    periods = {WHOLE_PERIOD: (0, len(total))}
    vehicles = np.append(0.0, np.cumsum(np.nan_to_num(total) * np.diff(edges_s)))
    gaps = np.append(0, np.cumsum(np.isnan(total)))
    ends = np.minimum(np.searchsorted(edges_s, edges_s + _HOUR_S - 1e-6), len(total))
    is_hour = (np.abs(edges_s[ends] - edges_s - _HOUR_S) < 1e-3) & (gaps[ends] == gaps)
    is_morning = edges_s % DAY_S + _HOUR_S / 2 < DAY_S / 2
    hours = {"Peak hour": is_hour}
    if is_clock and 0 < (is_hour & is_morning).sum() < is_hour.sum():
        hours["Morning's busiest hour"] = is_hour & is_morning
        hours["Afternoon's or evening's busiest hour"] = is_hour & ~is_morning
    for name, is_offered in hours.items():
        if is_offered.any():
            first = int(np.argmax(np.where(is_offered, vehicles[ends] - vehicles, -1.0)))
            periods[f"{name}, {text(first, ends[first])}"] = first, int(ends[first])
    changes = np.flatnonzero(np.diff(np.concatenate([[True], np.isnan(total), [True]])))
    blocks = changes.reshape(-1, 2).tolist()
    if 1 < len(blocks) <= _MAX_BLOCKS:
        periods |= {f"Only {text(first, last)}": (first, last) for first, last in blocks}
    return periods
