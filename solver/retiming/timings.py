"""A controller's timing, and the changes to it that keep it safe and buildable."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from itertools import product
from typing import NamedTuple, Self

from solver.scenario import Scenario
from solver.schema import Node, Phase
from solver.signals import timing as signal_timing
from solver.signals.controllers import Controller

_ROUNDING_S = 1e-6


class Timing(NamedTuple):
    """Every phase's `duration_s`, and the offset."""

    durations_s: tuple[float, ...]
    offset_s: float


# A timing for each controller of a scenario, in order.
Plan = tuple[Timing, ...]


class TimingRules:
    """What one controller's timing may be. Every timing that a method returns keeps the rules.

    Args:
        controller: Its present timing gives the phases, and all the seconds that never change.
        cycles_s: The shortest and longest cycle allowed.
        locked_phases: The indices of greens to leave as they are.
        is_locked: Whether to leave all of it as it is, offset included.
        is_alone: Whether the scenario has no other controller.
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
        signal, phases = controller.signal, controller.signal.phases
        self.present = Timing(tuple(signal_timing.durations_s(signal)), signal.offset_s)
        self._changes_s = sum(phase.amber_s + phase.all_red_s for phase in phases)
        greens = signal_timing.green_phases(signal)
        given_short = [
            index
            for index in signal_timing.short_greens(signal)
            if signal.source_id and phases[index].min_green_s is None
        ]
        # The least seconds of each green that may change, by its index.
        self.floors_s = {
            index: max(math.ceil(signal_timing.min_green_s(phases[index]) - _ROUNDING_S), 1)
            for index in greens
            if not (is_locked or index in locked_phases or index in given_short)
        }
        self._fixed_s = signal.cycle_s - sum(phases[i].duration_s for i in self.floors_s)
        # Where amber has half seconds, greens and cycle cannot both be whole. A shared cycle must.
        self._fraction_s = round(self._fixed_s % 1, 6) % 1 if is_alone else 0.0
        self.least_s = self._fixed_s + sum(self.floors_s.values())
        self._bounds_s = low_s, high_s = cycles_s
        if len(greens) == 1:  # a crossing: those who wait to cross are not simulated
            high_s = min(
                high_s, math.ceil(max(signal.cycle_s, self.least_s, low_s)) + self._fraction_s
            )
        self.shortest_s = self._whole(max(low_s, self.least_s), math.ceil)
        self.longest_s = self._whole(high_s, math.floor)
        if not self.floors_s:
            self.shortest_s = self.longest_s = signal.cycle_s
        self._lights = [
            tuple(_lights(s.phases[i]) for s in controller.signals) for i in range(len(phases))
        ]
        # Of greens that show the same lights, only the longest is tried longer. An imported one
        # under the usual minimum is a step in a change of lights.
        by_length = sorted(self.floors_s, key=lambda index: phases[index].duration_s)
        stages = [
            i
            for i in by_length
            if not signal.source_id or phases[i].duration_s >= signal_timing.MIN_GREEN_S
        ]
        self._takers = sorted({self._lights[index]: index for index in stages}.values())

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
        return round(sum(timing.durations_s) + self._changes_s, 6)

    def is_safe(self, timing: Timing) -> bool:
        """Whether a timing keeps the minimum greens and the bounds, in whole seconds or not."""
        low_s, high_s = self._bounds_s
        phases = self.controller.signal.phases
        return self.is_locked or (
            low_s <= self.cycle_s(timing) <= high_s
            and all(
                timing.durations_s[index] >= signal_timing.min_green_s(phases[index]) - _ROUNDING_S
                for index in self.floors_s
            )
        )

    def nearest_cycle_s(self, cycle_s: float) -> float:
        """Return the allowed cycle that is nearest to this one."""
        return round(min(max(self._whole(cycle_s, round), self.shortest_s), self.longest_s), 6)

    def with_cycle(self, timing: Timing, cycle_s: float) -> Timing:
        """Return the timing at the nearest allowed cycle, with its greens stretched alike.

        A green at its minimum needs no more, so it stays there while another can take the time.
        """
        if not self.floors_s:
            return self.with_offset(timing, timing.offset_s)
        cycle_s = self.nearest_cycle_s(cycle_s)
        old_s = {index: timing.durations_s[index] for index in self.floors_s}
        weights = {i: s for i, s in old_s.items() if s > self.floors_s[i]} or self.floors_s
        new_s = _shared_out(round(cycle_s - self._fixed_s, 6), weights, self.floors_s)
        durations_s = tuple(new_s.get(i, s) for i, s in enumerate(timing.durations_s))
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
        """Yield the timings in which one green gives up to `step_s` to another."""
        for giver, taker in product(self.floors_s, self._takers):
            moved_s = min(step_s, math.floor(timing.durations_s[giver] - self.floors_s[giver]))
            if self._lights[giver] != self._lights[taker] and moved_s > 0:
                yield self._changed(timing, {giver: -moved_s, taker: moved_s})

    def cycle_moves(self, timing: Timing, step_s: int) -> Iterator[Timing]:
        """Yield the timings with a longer or shorter cycle: by one green, or by all alike."""
        cycle_s = self.cycle_s(timing)
        for sign, indices in ((1, self._takers), (-1, list(self.floors_s))):
            yield self.with_cycle(timing, cycle_s + 2 * sign * step_s)
            change_s = round(self.nearest_cycle_s(cycle_s + sign * step_s) - cycle_s)
            for index in indices:
                if change_s and timing.durations_s[index] + change_s >= self.floors_s[index]:
                    yield self._changed(timing, {index: change_s})

    def offset_moves(self, timing: Timing, step_s: int) -> Iterator[Timing]:
        """Yield the timings that start `step_s` earlier and later."""
        for sign in (-1, 1):
            yield self.with_offset(timing, timing.offset_s + sign * step_s)

    def _changed(self, timing: Timing, changes_s: dict[int, int]) -> Timing:
        """Change some greens about the middle of the longest, which keeps its place in a wave."""
        old_s = timing.durations_s
        new_s = tuple(round(s + changes_s.get(index, 0), 6) for index, s in enumerate(old_s))
        main = max(self.floors_s, key=old_s.__getitem__)
        later_s = sum(new_s[:main]) - sum(old_s[:main]) + int((new_s[main] - old_s[main]) / 2)
        return self.with_offset(Timing(new_s, 0.0), timing.offset_s - later_s)

    def _whole(self, cycle_s: float, rounding: Callable[[float], int]) -> float:
        return rounding(round(cycle_s - self._fraction_s, 6)) + self._fraction_s


def timed_nodes(
    scenario: Scenario, controller: Controller, timing: Timing, later_s: float = 0.0
) -> list[Node]:
    """Return a controller's nodes under a timing, which starts `later_s` after its offset."""
    nodes = []
    for node in map(scenario.network.nodes.__getitem__, controller.node_ids):
        assert node.signal
        pairs = zip(node.signal.phases, timing.durations_s, strict=True)
        # Checking is slow, and these values are known to be good.
        phases = tuple(phase.model_copy(update={"duration_s": float(s)}) for phase, s in pairs)
        changes = {"phases": phases, "offset_s": timing.offset_s + later_s}
        nodes.append(node.model_copy(update={"signal": node.signal.model_copy(update=changes)}))
    return nodes


def with_plan(scenario: Scenario, rules: Sequence[TimingRules], plan: Plan) -> Scenario:
    """Return the scenario with its signals timed by a plan."""
    return scenario.with_parts(
        [
            node
            for each, timing in zip(rules, plan, strict=True)
            if timing != each.present
            for node in timed_nodes(scenario, each.controller, timing)
        ]
    )


def _lights(phase: Phase) -> tuple[frozenset[str], ...]:
    return frozenset(phase.green), frozenset(phase.permitted)


def _shared_out(
    total_s: float, weights: Mapping[int, float], floors_s: Mapping[int, int]
) -> dict[int, float]:
    """Whole seconds in proportion to `weights`, none under its floor. One takes any fraction."""
    shares_s = {index: float(floor_s) for index, floor_s in floors_s.items()}
    for _ in range(math.floor(total_s - sum(floors_s.values()))):
        shares_s[min(weights, key=lambda index: (shares_s[index] + 0.5) / weights[index])] += 1
    longest = max(shares_s, key=shares_s.__getitem__)
    shares_s[longest] = round(shares_s[longest] + total_s - sum(shares_s.values()), 6)
    return shares_s
