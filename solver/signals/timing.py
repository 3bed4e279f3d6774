"""Pure changes to the timing of a plan of either kind. None shortens an amber or an all-red.

Phases go by their index in `plan.phases`. The cycle and the split of a ring-and-barrier plan are
those of its barriers, taken as stages.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate, chain, permutations, product
from typing import TypeVar

from solver.errors import InputError
from solver.schema import RingPlan, Signal, SignalPlan
from solver.schema.quantities import with_share
from solver.signals import rings
from solver.signals.green_limits import green_range_s, min_green_s

# The standard eight phases have four. Many more would make every search slow.
_MAX_WAYS_PER_BARRIER = 6

AnyPlan = TypeVar("AnyPlan", bound=SignalPlan)
# The phases that gain a second, and those that lose one.
Transfer = tuple[tuple[int, ...], tuple[int, ...]]


def durations_s(plan: SignalPlan) -> list[float]:
    return [phase.duration_s for phase in plan.phases]


def starts_s(plan: SignalPlan) -> list[float]:
    """When each phase begins, in seconds after the plan's offset."""
    if isinstance(plan, RingPlan):
        return rings.starts_s(plan)
    return list(accumulate((phase.length_s for phase in plan.phases[:-1]), initial=0.0))


def with_durations(plan: AnyPlan, new_s: Iterable[float]) -> AnyPlan:
    pairs = zip(plan.phases, new_s, strict=True)
    phases = [vars(phase) | {"duration_s": seconds} for phase, seconds in pairs]
    return plan.checked(vars(plan) | {"phases": phases})  # type: ignore[return-value]


def with_trusted_durations(plan: AnyPlan, new_s: Iterable[float]) -> AnyPlan:
    """Like `with_durations`, for a search whose timings are known to be good. Checking is slow."""
    pairs = zip(plan.phases, new_s, strict=True)
    phases = tuple(phase.model_copy(update={"duration_s": float(s)}) for phase, s in pairs)
    return plan.model_copy(update={"phases": phases})  # type: ignore[return-value]


def with_greens(plan: SignalPlan, greens_s: Mapping[int, float]) -> SignalPlan:
    """The plan with some phases' greens changed. The cycle changes with them."""
    if isinstance(plan, RingPlan):
        return rings.with_greens(plan, greens_s)
    new_s = [greens_s.get(index, phase.duration_s) for index, phase in enumerate(plan.phases)]
    return with_durations(plan, new_s)


def green_phases(plan: SignalPlan) -> list[int]:
    """The indices of the phases that are not clearance time."""
    return [index for index, phase in enumerate(plan.phases) if not phase.is_clearance]


def sharing_phases(plan: SignalPlan) -> list[int]:
    """The indices of the phases that share what clearance time leaves of the cycle.

    They are the greens. A lone green, as at a pedestrian crossing, shares the cycle with its red.
    """
    if isinstance(plan, RingPlan):
        return rings.adjustable_phases(plan)
    greens = green_phases(plan)
    if len(greens) >= 2:
        return greens
    reds = [index for index, phase in enumerate(plan.phases) if not (phase.moving or phase.fixed)]
    return greens + reds


def clearance_s(plan: SignalPlan) -> float:
    """The seconds of a cycle that no timing may take away: amber, all-red and fixed phases."""
    signal = in_sequence(plan)
    sharing = sharing_phases(signal)
    return sum(
        phase.clearance_s if index in sharing else phase.length_s
        for index, phase in enumerate(signal.phases)
    )


def short_greens(plan: SignalPlan) -> list[int]:
    """The indices of the greens under their minimum, if the plan has clearance time.

    One with none is the paper's kind of signal, whose phases are shares of time and no real plan.
    """
    if not clearance_s(plan):
        return []
    phases = plan.phases
    return [i for i in green_phases(plan) if phases[i].duration_s < min_green_s(phases[i]) - 1e-6]


def at_minimum_greens(plan: AnyPlan) -> AnyPlan:
    """The cycle that a responsive signal runs while nothing extends a green."""
    return _at_bound(plan, 0)


def at_maximum_greens(plan: AnyPlan) -> AnyPlan:
    """The cycle that a responsive signal runs while every green is extended in full."""
    return _at_bound(plan, 1)


def _at_bound(plan: AnyPlan, bound: int) -> AnyPlan:
    new_s = (p.duration_s if p.is_clearance else green_range_s(p)[bound] for p in plan.phases)
    return with_durations(plan, new_s)


def in_sequence(plan: SignalPlan) -> Signal:
    """The parts of the cycle that follow one another: the stages, or else the barriers."""
    if isinstance(plan, RingPlan):
        return rings.barrier_sequence(plan)
    return plan


def _with_sequence(plan: SignalPlan, new_s: list[float]) -> SignalPlan:
    """The plan with these greens for the parts of `in_sequence`."""
    if isinstance(plan, RingPlan):
        pairs = zip(in_sequence(plan).phases, new_s, strict=True)
        return rings.with_barriers(plan, [green_s + part.clearance_s for part, green_s in pairs])
    return with_durations(plan, new_s)


def shortest_cycle_s(plan: SignalPlan) -> float:
    """The shortest cycle in which, at the present split, every green keeps its minimum."""
    signal = in_sequence(plan)
    greens = [signal.phases[index] for index in sharing_phases(signal)]
    scale = max((min_green_s(p) / p.duration_s for p in greens if p.duration_s), default=0.0)
    return clearance_s(signal) + scale * sum(phase.duration_s for phase in greens)


def with_cycle(plan: SignalPlan, cycle_s: float) -> SignalPlan:
    """Stretch the greens alike to fill a new cycle, keeping the clearance time."""
    signal = in_sequence(plan)
    sharing, new_s, fixed_s = sharing_phases(signal), durations_s(signal), clearance_s(signal)
    if not sharing:
        raise InputError("Every phase of this signal is fixed, and so is its cycle.")
    if fixed_s and cycle_s <= fixed_s:
        raise InputError(f"The cycle must be longer than its {fixed_s:g} s of clearance time.")
    old_s = sum(new_s[index] for index in sharing)
    for index in sharing:
        share = new_s[index] / old_s if old_s else 1 / len(sharing)
        new_s[index] = round(share * (cycle_s - fixed_s), 12)
    return _with_sequence(plan, new_s)


def workable_cycle_s(plan: SignalPlan, cycle_s: float) -> float:
    """`cycle_s`, or if clearance time would fill it, that time plus the greens' share of it."""
    fixed_s = clearance_s(plan)
    if cycle_s > fixed_s:
        return cycle_s
    return fixed_s + max(cycle_s * (1 - fixed_s / plan.cycle_s), 1e-6)


def has_split(plan: SignalPlan) -> bool:
    signal = in_sequence(plan)
    return bool(green_phases(signal)) and len(sharing_phases(signal)) >= 2


def split(plan: SignalPlan) -> float:
    """The share of all the green time that the first stage or barrier has."""
    signal = in_sequence(plan)
    greens_s = [signal.phases[index].duration_s for index in sharing_phases(signal)]
    return greens_s[0] / sum(greens_s) if any(greens_s) else 0.0


def with_split(plan: SignalPlan, share: float) -> SignalPlan:
    """Share the green time out anew, keeping the cycle and the clearance time."""
    signal = in_sequence(plan)
    sharing, new_s = sharing_phases(signal), durations_s(signal)
    green_s = sum(new_s[index] for index in sharing)
    shares = with_share({index: new_s[index] for index in sharing}, sharing[0], share)
    for index in sharing:
        new_s[index] = round(shares[index] * green_s, 9)
    return _with_sequence(plan, new_s)


def keeping_cycle(plan: SignalPlan, index: int, duration_s: float) -> list[float]:
    """Every phase's seconds when one changes and the next green makes up for it, if it can."""
    if isinstance(plan, RingPlan):
        return rings.keeping_cycle(plan, index, duration_s)
    new_s = durations_s(plan)
    others = [*range(index + 1, len(new_s)), *range(index)]
    if others:
        giver = next((other for other in others if other in green_phases(plan)), others[0])
        both_s = new_s[index] + new_s[giver]
        new_s[index] = min(max(duration_s, 0.0), both_s)
        new_s[giver] = round(both_s - new_s[index], 9)
    return new_s


def with_edge_moved(plan: SignalPlan, index: int, shift_s: float) -> list[float]:
    """Every phase's seconds when one's end moves in a locked cycle. Clearance time slides along."""
    greens = green_phases(plan)
    if isinstance(plan, Signal) and len(greens) >= 2:
        index = max((green for green in greens if green <= index), default=index)
    return keeping_cycle(plan, index, plan.phases[index].duration_s + shift_s)


def lengthenings(plan: SignalPlan, free: Collection[int]) -> list[tuple[int, ...]]:
    """The sets of `free` phases that can grow together to lengthen the cycle.

    Each is one stage, or a phase from every ring of one barrier.
    """
    if isinstance(plan, Signal):
        return [(index,) for index in free]
    found: list[tuple[int, ...]] = []
    for runs in plan.barriers:
        choices = [[index for index in run if index in free] for run in runs]
        if math.prod(map(len, choices)) <= _MAX_WAYS_PER_BARRIER:
            found += product(*choices)
        else:  # only the first phases of all rings together, then the second, and so on
            for place in range(max(map(len, choices))):
                found.append(tuple(each[min(place, len(each) - 1)] for each in choices))
    return found


def transfers(plan: SignalPlan, givers: Collection[int], takers: Collection[int]) -> list[Transfer]:
    """The ways to move green from some `givers` to some `takers` that keep the cycle."""
    found: list[Transfer] = []
    for losing, gaining in product(lengthenings(plan, givers), lengthenings(plan, takers)):
        gains = tuple(index for index in gaining if index not in losing)
        losses = tuple(index for index in losing if index not in gaining)
        if gains:
            found.append((gains, losses))
    if isinstance(plan, RingPlan):  # within one ring, whatever the others can do
        for run in chain(*plan.barriers):
            pairs = permutations(run, 2)
            found += [
                ((taker,), (giver,))
                for giver, taker in pairs
                if giver in givers and taker in takers
            ]
    return list(dict.fromkeys(found))
