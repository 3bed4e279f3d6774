"""The timing of a ring-and-barrier plan. Every change keeps the rings together at the barriers.

Phases go by their index in `plan.phases`. A *run* is the phases of one ring in one barrier.
"""

import math
from collections.abc import Collection, Mapping, Sequence

from solver.schema import Phase, RingPlan, Signal
from solver.signals.green_limits import min_green_s
from solver.signals.shares_of_time import whole_seconds

_DIGITS = 9
_ROUNDING_S = 1e-6


def starts_s(plan: RingPlan) -> list[float]:
    """When each phase turns green, in seconds after the plan's offset."""
    cycle_s, reference_s = plan.cycle_s, plan.reference_s
    return [round(each - reference_s, _DIGITS) % cycle_s for each in plan.starts_in_cycle_s]


def starting_at(plan: RingPlan, first_barrier_s: float) -> RingPlan:
    """The plan with the offset at which its first barrier begins at this time."""
    offset_s = (first_barrier_s + plan.reference_s) % plan.cycle_s
    return plan.model_copy(update={"offset_s": offset_s})


def with_phases(plan: RingPlan, phases: Sequence[Phase], leading: Collection[int]) -> RingPlan:
    """The plan with other versions of its phases, and the rings brought together again.

    A barrier with one of the `leading` phases takes as long as that phase's ring now needs. In its
    other rings, the last green makes up the difference, but not by going under its minimum. The
    leading ring then waits for them in its last green.
    """
    draft = plan.model_copy(update={"phases": tuple(phases)})
    new = list(phases)
    for runs in draft.barriers:
        if all(set(run).isdisjoint(leading) for run in runs):
            continue
        needs_s = []
        for run in runs:
            last = phases[_last(draft, run)]
            spare_s = 0.0 if _keeps_length(last) else max(last.duration_s - min_green_s(last), 0.0)
            needs_s.append(draft.length_of(run) - (spare_s if set(run).isdisjoint(leading) else 0))
        for run in runs:
            index = _last(draft, run)
            green_s = phases[index].duration_s + max(needs_s) - draft.length_of(run)
            new[index] = phases[index].replace(duration_s=max(round(green_s, _DIGITS), 0.0))
    return plan.replace(phases=new)


def with_greens(plan: RingPlan, greens_s: Mapping[int, float]) -> RingPlan:
    """The plan with these greens. Their barriers move, and the cycle with them."""
    phases = list(plan.phases)
    for index, green_s in greens_s.items():
        phases[index] = phases[index].replace(duration_s=green_s)
    return with_phases(plan, phases, greens_s.keys())


def keeping_cycle(plan: RingPlan, index: int, green_s: float) -> list[float]:
    """Every green when one changes, and the next in its ring makes up for it, if it can.

    Where that is beyond a barrier, the barrier moves in every ring.
    """
    barriers = plan.barriers
    place = next(p for p, runs in enumerate(barriers) if any(index in run for run in runs))
    own = next(run for run in barriers[place] if index in run)
    later = [each for each in stretching(plan, own) if each > index]
    others = [runs for runs in barriers[place + 1 :] + barriers[:place] if _can_move(plan, runs)]
    earlier = [each for each in stretching(plan, own) if each < index]
    takers, givers = [index], later[:1]
    if not later and others and _can_move(plan, barriers[place]):
        takers += [_last(plan, run) for run in barriers[place] if run is not own]
        givers = [stretching(plan, run)[0] for run in others[0]]
    elif not later:
        givers = earlier[:1]
    new_s = [phase.duration_s for phase in plan.phases]
    if givers:
        moved_s = max(green_s - new_s[index], -min(new_s[each] for each in takers))
        moved_s = min(moved_s, *(new_s[each] for each in givers))
        for each in takers:
            new_s[each] = round(new_s[each] + moved_s, _DIGITS)
        for each in givers:
            new_s[each] = round(new_s[each] - moved_s, _DIGITS)
    return new_s


def barrier_sequence(plan: RingPlan) -> Signal:
    """The barriers as a plan of stages, on which the cycle and the split are worked out.

    A barrier's green is the part of it that every ring can stretch. Its minimum green is the
    shortest at which all its phases, shrunk in proportion, still have their own minimums.
    """
    stages = []
    for runs in plan.barriers:
        length_s = plan.length_of(runs[0])
        if not _can_move(plan, runs):
            stages.append(Phase.model_construct(duration_s=length_s, fixed=True))
            continue
        clearance_s = max(_fixed_s(plan, run) for run in runs)
        shortest_s = max(_shortest_s(plan, run) for run in runs)
        moving = [name for run in runs for index in run for name in plan.phases[index].moving]
        stage = Phase.model_construct(
            green=tuple(moving),
            duration_s=max(round(length_s - clearance_s, _DIGITS), 0.0),
            all_red_s=clearance_s,
            min_green_s=max(shortest_s - clearance_s, 0.0),
        )
        stages.append(stage)
    return Signal.model_construct(offset_s=plan.first_barrier_s, phases=tuple(stages))


def with_barriers(plan: RingPlan, lengths_s: Sequence[float]) -> RingPlan:
    """The plan with barriers of these lengths. The greens in each ring stretch alike."""
    greens_s = {}
    for runs, length_s in zip(plan.barriers, lengths_s, strict=True):
        for run in runs:
            indices, room_s = stretching(plan, run), max(length_s - _fixed_s(plan, run), 0.0)
            old_s = sum(plan.phases[index].duration_s for index in indices)
            for index in indices:
                share = plan.phases[index].duration_s / old_s if old_s else 1 / len(indices)
                greens_s[index] = round(share * room_s, _DIGITS)
    return with_greens(plan, greens_s)


def stretching(plan: RingPlan, run: list[int]) -> list[int]:
    """The phases of a run that follow its barrier's length.

    They are its greens. A run with no green stretches its last phase whose length may change.
    """
    greens = [index for index in run if not plan.phases[index].is_clearance]
    return greens or [index for index in run if not _keeps_length(plan.phases[index])][-1:]


def adjustable_phases(plan: RingPlan) -> list[int]:
    """The phases whose greens a new timing may change."""
    barriers = [runs for runs in plan.barriers if _has_green(plan, runs)]
    return sorted(index for runs in barriers for run in runs for index in stretching(plan, run))


class WholeSplits:
    """The timings of a plan in which splits are whole seconds, as a controller takes them.

    Args:
        plan: The plan. Phases that are not in `min_greens_s` keep their lengths.
        min_greens_s: The least green of each phase that may change, by its index.

    Attributes:
        floors_s: The least green of each such phase that makes its split whole.
        shortest_cycle_s: The cycle with every barrier as short as it may be.
        can_stretch: Whether any barrier may change its length.
    """

    def __init__(self, plan: RingPlan, min_greens_s: Mapping[int, float]) -> None:
        self._plan, self._barriers = plan, plan.barriers
        self._least_splits_s = {
            index: math.ceil(max(green_s, 1.0) + plan.phases[index].clearance_s - _ROUNDING_S)
            for index, green_s in min_greens_s.items()
        }
        self.floors_s = {
            index: round(split_s - plan.phases[index].clearance_s, 6)
            for index, split_s in self._least_splits_s.items()
        }
        # A barrier can move only if every ring in it has a phase to take up the change.
        self._least_barriers_s: dict[int, int] = {}
        self._fixed_s = 0.0
        for place, runs in enumerate(self._barriers):
            if all(self._free(run) for run in runs):
                least_s = max(map(self._least_s, runs))
                self._least_barriers_s[place] = math.ceil(least_s - _ROUNDING_S)
            else:
                self._fixed_s += plan.length_of(runs[0])
        self.shortest_cycle_s = round(self._fixed_s + sum(self._least_barriers_s.values()), 6)
        self.can_stretch = bool(self._least_barriers_s)

    def greens_s(self, like_s: Sequence[float], cycle_s: float) -> tuple[float, ...]:
        """Every green at a cycle no shorter than the shortest, in about these proportions."""
        phases = self._plan.phases
        splits_s = [green_s + p.clearance_s for green_s, p in zip(like_s, phases, strict=True)]
        first_runs = dict(enumerate(runs[0] for runs in self._barriers))
        lengths_s = {place: self._plan.length_of(run) for place, run in first_runs.items()}
        if self.can_stretch:
            old_s = {place: sum(splits_s[i] for i in run) for place, run in first_runs.items()}
            lengths_s |= whole_seconds(cycle_s - self._fixed_s, old_s, self._least_barriers_s)
        new_s = [phase.duration_s for phase in phases]
        for place, runs in enumerate(self._barriers):
            for run in runs:
                floors_s = {index: self._least_splits_s[index] for index in self._free(run)}
                room_s = lengths_s[place] - sum(splits_s[i] for i in run if i not in floors_s)
                if floors_s and room_s > sum(floors_s.values()) - _ROUNDING_S:
                    weights = dict(enumerate(splits_s))
                    for index, split_s in whole_seconds(room_s, weights, floors_s).items():
                        new_s[index] = round(split_s - phases[index].clearance_s, 6)
        return tuple(new_s)

    def _free(self, run: list[int]) -> list[int]:
        return [index for index in run if index in self._least_splits_s]

    def _least_s(self, run: list[int]) -> float:
        phases = self._plan.phases
        return sum(self._least_splits_s.get(index, phases[index].length_s) for index in run)


def _last(plan: RingPlan, run: list[int]) -> int:
    """The phase in which a ring waits for the others."""
    return (stretching(plan, run) or run)[-1]


def _keeps_length(phase: Phase) -> bool:
    return phase.fixed and bool(phase.moving or phase.clearance_s)


def _can_move(plan: RingPlan, runs: list[list[int]]) -> bool:
    """Whether a barrier has a green, and every ring in it can follow a change of its length."""
    return _has_green(plan, runs) and all(stretching(plan, run) for run in runs)


def _has_green(plan: RingPlan, runs: list[list[int]]) -> bool:
    return any(not plan.phases[index].is_clearance for run in runs for index in run)


def _fixed_s(plan: RingPlan, run: list[int]) -> float:
    """The seconds of a run that do not stretch."""
    greens_s = sum(plan.phases[index].duration_s for index in stretching(plan, run))
    return round(plan.length_of(run) - greens_s, _DIGITS)


def _shortest_s(plan: RingPlan, run: list[int]) -> float:
    greens = [plan.phases[index] for index in stretching(plan, run)]
    scale = max((min_green_s(p) / p.duration_s for p in greens if p.duration_s), default=0.0)
    return _fixed_s(plan, run) + scale * sum(phase.duration_s for phase in greens)
