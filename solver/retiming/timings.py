"""A controller's timing, and the changes to it that keep it safe and buildable."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from itertools import groupby
from typing import NamedTuple, Self

from solver.scenario import Scenario
from solver.schema import Controller, Node, RingPlan, Signal, SignalPlan
from solver.signals import timing as signal_timing
from solver.signals.controllers import new_controller, nodes_run_by
from solver.signals.green_limits import MIN_GREEN_S, min_green_s
from solver.signals.rings import WholeSplits, adjustable_phases
from solver.signals.shares_of_time import whole_seconds
from solver.signals.timing import Transfer

_ROUNDING_S = 1e-6


class Timing(NamedTuple):
    """Every phase's `duration_s`, and the offset."""

    durations_s: tuple[float, ...]
    offset_s: float


# A timing for each controller of a scenario, in order.
NetworkTiming = tuple[Timing, ...]


class _WholeGreens:
    """The timings of a plan of stages in which greens are whole seconds. See `WholeSplits`."""

    def __init__(self, plan: Signal, min_greens_s: dict[int, float]) -> None:
        self.floors_s = {i: max(math.ceil(s - _ROUNDING_S), 1.0) for i, s in min_greens_s.items()}
        self._fixed_s = plan.cycle_s - sum(plan.phases[i].duration_s for i in self.floors_s)
        self.shortest_cycle_s = self._fixed_s + sum(self.floors_s.values())
        self.can_stretch = bool(self.floors_s)

    def greens_s(self, like_s: Sequence[float], cycle_s: float) -> tuple[float, ...]:
        """Every green at a cycle no shorter than the shortest, in about these proportions."""
        new_s = whole_seconds(cycle_s - self._fixed_s, dict(enumerate(like_s)), self.floors_s)
        return tuple(new_s.get(index, seconds) for index, seconds in enumerate(like_s))


class TimingRules:
    """What one controller's timing may be. Every timing that a method returns keeps the rules.

    Args:
        controller: Its present timing gives the phases, and all the seconds that never change.
        cycles_s: The shortest and longest cycle allowed.
        locked_phases: The indices of greens to leave as they are.
        is_locked: Whether to leave all of it as it is, offset included.
        is_alone: Whether the scenario has no other controller.

    Attributes:
        floors_s: The minimum of each green that may change, by its index.
        least_s: The cycle with every such green at its minimum.
    """

    def __init__(
        self,
        controller: Controller,
        cycles_s: tuple[float, float],
        locked_phases: Collection[int] = (),
        *,
        is_locked: bool = False,
        is_alone: bool = False,
    ) -> None:
        self.controller, self.is_locked = controller, is_locked
        plan, phases = controller.plan, controller.plan.phases
        self.present = Timing(tuple(signal_timing.durations_s(plan)), plan.offset_s)
        self._round_the_cycle = list(range(len(phases)))
        if isinstance(plan, RingPlan):
            self._round_the_cycle = plan.round_the_cycle
        self._changes_s = sum(phases[index].clearance_s for index in self._round_the_cycle)
        min_greens_s = {
            index: min_green_s(phases[index])
            for index in _changeable_phases(plan)
            if not (is_locked or index in locked_phases)
        }
        self._whole_timings: WholeSplits | _WholeGreens = (
            WholeSplits(plan, min_greens_s)
            if isinstance(plan, RingPlan)
            else _WholeGreens(plan, min_greens_s)
        )
        self.floors_s = self._whole_timings.floors_s
        self.least_s = self._whole_timings.shortest_cycle_s
        # Where amber has half seconds, greens and cycle cannot both be whole. A shared cycle must.
        self._fraction_s = round(self.least_s % 1, 6) % 1 if is_alone else 0.0
        self._bounds_s = low_s, high_s = cycles_s
        if len(signal_timing.green_phases(plan)) == 1:
            # This is a crossing, and those who wait to cross are not simulated.
            needed_s = math.ceil(max(plan.cycle_s, self.least_s, low_s)) + self._fraction_s
            high_s = min(high_s, needed_s)
        self.shortest_s = self._whole(max(low_s, self.least_s), math.ceil)
        self.longest_s = self._whole(high_s, math.floor)
        if not self._whole_timings.can_stretch:
            self.shortest_s = self.longest_s = plan.cycle_s
        self._takers = _takers(plan, self.floors_s)
        self._transfers = [
            (gains, losses)
            for gains, losses in signal_timing.transfers(plan, self.floors_s, self._takers)
            if _lights(plan, gains) != _lights(plan, losses)
        ]

    @property
    def can_be_met(self) -> bool:
        """Whether any timing keeps the minimum greens within the bounds on the cycle."""
        low_s, high_s = self._bounds_s
        fits = low_s - _ROUNDING_S <= self.shortest_s <= self.longest_s <= high_s + _ROUNDING_S
        return self.is_locked or fits

    def up_to(self, cycle_s: float) -> Self:
        """Return these rules with no cycle longer than this, if they allow one so short."""
        twin = copy(self)
        twin.longest_s = self.nearest_cycle_s(cycle_s)
        return twin

    def cycle_s(self, timing: Timing) -> float:
        greens_s = sum(timing.durations_s[index] for index in self._round_the_cycle)
        return round(greens_s + self._changes_s, 6)

    def is_safe(self, timing: Timing) -> bool:
        """Whether a timing keeps the minimum greens and the bounds, in whole seconds or not."""
        low_s, high_s = self._bounds_s
        phases = self.controller.plan.phases
        return self.is_locked or (
            low_s <= self.cycle_s(timing) <= high_s
            and all(
                timing.durations_s[index] >= min_green_s(phases[index]) - _ROUNDING_S
                for index in self.floors_s
            )
        )

    def nearest_cycle_s(self, cycle_s: float) -> float:
        """Return the allowed cycle that is nearest to this one."""
        return round(min(max(self._whole(cycle_s, round), self.shortest_s), self.longest_s), 6)

    def with_cycle(self, timing: Timing, cycle_s: float) -> Timing:
        """Return the timing at the nearest allowed cycle, with its greens stretched alike."""
        if not self.floors_s:
            return self.with_offset(timing, timing.offset_s)
        cycle_s = self.nearest_cycle_s(cycle_s)
        durations_s = self._whole_timings.greens_s(timing.durations_s, cycle_s)
        offset_s = timing.offset_s * cycle_s / self.cycle_s(timing)
        return self.with_offset(Timing(durations_s, 0.0), offset_s)

    def with_offset(self, timing: Timing, offset_s: float) -> Timing:
        """Return the timing with this offset, as whole seconds within the cycle."""
        if self.is_locked:
            return timing
        cycle_s = self.cycle_s(timing)
        whole_s = round(offset_s % cycle_s)
        return Timing(timing.durations_s, float(whole_s if whole_s < cycle_s else 0))

    def split_moves(self, timing: Timing, step_s: int) -> Iterator[Timing]:
        """Yield the timings in which some greens give up to `step_s` to others."""
        for gains, losses in self._transfers_to_try(timing):
            moved_s = min(step_s, self._spare_s(timing, losses))
            if moved_s > 0:
                changes_s = dict.fromkeys(losses, -moved_s) | dict.fromkeys(gains, moved_s)
                yield self._changed(timing, changes_s)

    def cycle_moves(self, timing: Timing, step_s: int) -> Iterator[Timing]:
        """Yield the timings with a longer or shorter cycle: by one green, or by all alike."""
        cycle_s = self.cycle_s(timing)
        for sign, free in ((1, self._takers), (-1, list(self.floors_s))):
            yield self.with_cycle(timing, cycle_s + 2 * sign * step_s)
            change_s = round(self.nearest_cycle_s(cycle_s + sign * step_s) - cycle_s)
            for indices in self._lengthenings_to_try(timing, free, sign):
                if change_s and self._spare_s(timing, indices) + change_s >= 0:
                    yield self._changed(timing, dict.fromkeys(indices, change_s))

    def offset_moves(self, timing: Timing, step_s: int) -> Iterator[Timing]:
        """Yield the timings that start `step_s` earlier and later."""
        for sign in (-1, 1):
            yield self.with_offset(timing, timing.offset_s + sign * step_s)

    def _transfers_to_try(self, timing: Timing) -> list[Transfer]:
        """Under rings: every move within one ring, and only the likeliest moves of a barrier."""
        plan = self.controller.plan
        if isinstance(plan, Signal):
            return self._transfers
        gaining = self._lengthenings_to_try(timing, self._takers, 1)
        losing = self._lengthenings_to_try(timing, self.floors_s, -1)
        found = []
        for gains, losses in self._transfers:
            if plan.phases[gains[0]].barrier == plan.phases[losses[0]].barrier:
                is_tried = len(gains) == 1
            else:
                is_tried = gains in gaining and losses in losing
            if is_tried:
                found.append((gains, losses))
        return found

    def _lengthenings_to_try(
        self, timing: Timing, free: Collection[int], sign: int
    ) -> list[tuple[int, ...]]:
        """In each barrier, the phases furthest above their minimums. To grow, also the nearest."""
        plan = self.controller.plan
        ways = signal_timing.lengthenings(plan, free)
        if isinstance(plan, Signal):
            return ways
        found = []
        for _, in_barrier in groupby(ways, lambda way: plan.phases[way[0]].barrier):
            spares_s = {
                way: sum(timing.durations_s[index] - self.floors_s[index] for index in way)
                for way in in_barrier
            }
            found.append(max(spares_s, key=spares_s.__getitem__))
            if sign > 0:
                found.append(min(spares_s, key=spares_s.__getitem__))
        return found

    def _spare_s(self, timing: Timing, indices: Collection[int]) -> int:
        """The whole seconds that all these greens can give up."""
        spare_s = min(timing.durations_s[index] - self.floors_s[index] for index in indices)
        return math.floor(spare_s + _ROUNDING_S)

    def _changed(self, timing: Timing, changes_s: dict[int, int]) -> Timing:
        """Change some greens about the middle of the longest, which keeps its place in a wave."""
        old_s = timing.durations_s
        new_s = tuple(round(s + changes_s.get(index, 0), 6) for index, s in enumerate(old_s))
        main = max(self.floors_s, key=old_s.__getitem__)
        later_s = self._start_s(new_s, main) - self._start_s(old_s, main)
        later_s += int((new_s[main] - old_s[main]) / 2)
        return self.with_offset(Timing(new_s, 0.0), timing.offset_s - later_s)

    def _start_s(self, durations_s: Sequence[float], index: int) -> float:
        """When a phase starts after the offset, give or take the seconds that never change."""
        plan = self.controller.plan
        if isinstance(plan, Signal):
            return sum(durations_s[:index])
        timed = signal_timing.with_trusted_durations(plan, durations_s)
        return timed.starts_in_cycle_s[index] + timed.first_barrier_s

    def _whole(self, cycle_s: float, rounding: Callable[[float], int]) -> float:
        return rounding(round(cycle_s - self._fraction_s, 6)) + self._fraction_s


def timed_nodes(
    scenario: Scenario, controller: Controller, timing: Timing, later_s: float = 0.0
) -> list[Node]:
    """Return a controller's nodes under a timing, which starts `later_s` after its offset."""
    plan = signal_timing.with_trusted_durations(controller.plan, timing.durations_s)
    plan = plan.model_copy(update={"offset_s": timing.offset_s + later_s})
    return nodes_run_by(scenario.network, new_controller(controller.node_ids, plan))


def with_plan(scenario: Scenario, rules: Sequence[TimingRules], plan: NetworkTiming) -> Scenario:
    """Return the scenario with its signals timed by a plan."""
    nodes: list[Node] = []
    for each, timing in zip(rules, plan, strict=True):
        if timing != each.present:
            nodes += timed_nodes(scenario, each.controller, timing)
    return scenario.with_parts(nodes)


def _changeable_phases(plan: SignalPlan) -> list[int]:
    """The greens, but for imported stages that are short on purpose and state no minimum."""
    if isinstance(plan, RingPlan):
        return adjustable_phases(plan)
    short = signal_timing.short_greens(plan) if plan.source_id else []
    given_short = [index for index in short if plan.phases[index].min_green_s is None]
    return [index for index in signal_timing.green_phases(plan) if index not in given_short]


def _takers(plan: SignalPlan, free: Collection[int]) -> list[int]:
    """The greens that are tried longer: of stages that show the same lights, only the longest.

    An imported stage under the usual minimum is a step in a change of lights, and is left out.
    """
    if isinstance(plan, RingPlan):
        return list(free)
    by_lights = {}
    for index in sorted(free, key=lambda index: plan.phases[index].duration_s):
        if not plan.source_id or plan.phases[index].duration_s >= MIN_GREEN_S:
            by_lights[_lights(plan, [index])] = index
    return sorted(by_lights.values())


def _lights(plan: SignalPlan, indices: Collection[int]) -> tuple[frozenset[str], frozenset[str]]:
    phases = [plan.phases[index] for index in indices]
    protected = frozenset(name for phase in phases for name in phase.green)
    return protected, frozenset(name for phase in phases for name in phase.permitted)
