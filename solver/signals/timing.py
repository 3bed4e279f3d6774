"""Pure changes to a signal's timing. None of them shortens its amber or all-red time."""

from collections.abc import Iterable

from solver.errors import InputError
from solver.schema import Phase, Signal
from solver.schema.quantities import with_share

# The shortest green that a phase may have where it gives no `min_green_s`.
MIN_GREEN_S = 5.0
# The longest that a responsive one may have where it gives no `max_green_s`.
MAX_GREEN_S = 60.0


def durations_s(signal: Signal) -> list[float]:
    return [phase.duration_s for phase in signal.phases]


def with_durations(signal: Signal, new_s: Iterable[float]) -> Signal:
    pairs = zip(signal.phases, new_s, strict=True)
    return signal.replace(phases=[vars(phase) | {"duration_s": s} for phase, s in pairs])


def with_phase(signal: Signal, index: int, duration_s: float) -> Signal:
    new_s = durations_s(signal)
    new_s[index] = duration_s
    return with_durations(signal, new_s)


def green_phases(signal: Signal) -> list[int]:
    """The indices of the phases that are not clearance time."""
    return [index for index, phase in enumerate(signal.phases) if not phase.is_clearance]


def sharing_phases(signal: Signal) -> list[int]:
    """The indices of the phases that share what clearance time leaves of the cycle.

    They are the greens. A lone green, as at a pedestrian crossing, shares the cycle with its red.
    """
    greens = green_phases(signal)
    if len(greens) >= 2:
        return greens
    return greens + [
        i for i, phase in enumerate(signal.phases) if not (phase.moving or phase.fixed)
    ]


def clearance_s(signal: Signal) -> float:
    """The seconds of a cycle that no timing may take away: amber, all-red and fixed phases."""
    sharing = sharing_phases(signal)
    return sum(
        phase.amber_s + phase.all_red_s if index in sharing else phase.length_s
        for index, phase in enumerate(signal.phases)
    )


def min_green_s(phase: Phase) -> float:
    return MIN_GREEN_S if phase.min_green_s is None else phase.min_green_s


def short_greens(signal: Signal) -> list[int]:
    """The indices of the greens under their minimum, if the signal has clearance time.

    One with none is the paper's kind of signal, whose phases are shares of time and no real plan.
    """
    if not clearance_s(signal):
        return []
    phases = signal.phases
    return [i for i in green_phases(signal) if phases[i].duration_s < min_green_s(phases[i]) - 1e-6]


def green_range_s(phase: Phase) -> tuple[float, float]:
    """The shortest and longest green of a phase whose signal responds to traffic."""
    low_s, high_s = max(min_green_s(phase), 1.0), phase.max_green_s
    return (low_s, max(low_s, MAX_GREEN_S)) if high_s is None else (min(low_s, high_s), high_s)


def at_minimum_greens(signal: Signal) -> Signal:
    """The cycle that a responsive signal runs while nothing extends a green."""
    return _at_bound(signal, 0)


def at_maximum_greens(signal: Signal) -> Signal:
    """The cycle that a responsive signal runs while every green is extended in full."""
    return _at_bound(signal, 1)


def _at_bound(signal: Signal, bound: int) -> Signal:
    new_s = (p.duration_s if p.is_clearance else green_range_s(p)[bound] for p in signal.phases)
    return with_durations(signal, new_s)


def shortest_cycle_s(signal: Signal) -> float:
    """The shortest cycle in which, at the present split, every green keeps its minimum."""
    greens = [signal.phases[index] for index in sharing_phases(signal)]
    scale = max((min_green_s(p) / p.duration_s for p in greens if p.duration_s), default=0.0)
    return clearance_s(signal) + scale * sum(phase.duration_s for phase in greens)


def with_cycle(signal: Signal, cycle_s: float) -> Signal:
    """Stretch the greens alike to fill a new cycle, keeping the clearance time."""
    sharing, new_s, fixed_s = sharing_phases(signal), durations_s(signal), clearance_s(signal)
    if not sharing:
        raise InputError("Every phase of this signal is fixed, and so is its cycle.")
    if fixed_s and cycle_s <= fixed_s:
        raise InputError(f"The cycle must be longer than its {fixed_s:g} s of clearance time.")
    old_s = sum(new_s[index] for index in sharing)
    for index in sharing:
        share = new_s[index] / old_s if old_s else 1 / len(sharing)
        new_s[index] = round(share * (cycle_s - fixed_s), 12)
    return with_durations(signal, new_s)


def workable_cycle_s(signal: Signal, cycle_s: float) -> float:
    """`cycle_s`, or if clearance time would fill it, that time plus the greens' share of it."""
    fixed_s = clearance_s(signal)
    if cycle_s > fixed_s:
        return cycle_s
    return fixed_s + max(cycle_s * (1 - fixed_s / signal.cycle_s), 1e-6)


def has_split(signal: Signal) -> bool:
    return bool(green_phases(signal)) and len(sharing_phases(signal)) >= 2


def split(signal: Signal) -> float:
    """The first green phase's share of all the green time."""
    greens_s = [signal.phases[index].duration_s for index in sharing_phases(signal)]
    return greens_s[0] / sum(greens_s) if any(greens_s) else 0.0


def with_split(signal: Signal, share: float) -> Signal:
    """Share the green time out anew, keeping the cycle and the clearance time."""
    sharing, new_s = sharing_phases(signal), durations_s(signal)
    green_s = sum(new_s[index] for index in sharing)
    shares = with_share({index: new_s[index] for index in sharing}, sharing[0], share)
    for index in sharing:
        new_s[index] = round(shares[index] * green_s, 9)
    return with_durations(signal, new_s)


def keeping_cycle(signal: Signal, index: int, duration_s: float) -> list[float]:
    """Every phase's seconds when one changes and the next green makes up for it, if it can."""
    new_s = durations_s(signal)
    others = [*range(index + 1, len(new_s)), *range(index)]
    if others:
        giver = next((other for other in others if other in green_phases(signal)), others[0])
        both_s = new_s[index] + new_s[giver]
        new_s[index] = min(max(duration_s, 0.0), both_s)
        new_s[giver] = round(both_s - new_s[index], 9)
    return new_s


def with_edge_moved(signal: Signal, index: int, shift_s: float) -> list[float]:
    """Every phase's seconds when one's end moves in a locked cycle. Clearance time slides along."""
    greens = green_phases(signal)
    if len(greens) >= 2:
        index = max((green for green in greens if green <= index), default=index)
    return keeping_cycle(signal, index, signal.phases[index].duration_s + shift_s)
