"""Pure changes to a signal's timing."""

from collections.abc import Iterable

from solver.scenario.parts import Signal
from solver.scenario.quantities import with_share


def with_durations(signal: Signal, durations_s: Iterable[float]) -> Signal:
    pairs = zip(signal.phases, durations_s, strict=True)
    return signal.replace(phases=[{"green": p.green, "duration_s": s} for p, s in pairs])


def with_phase(signal: Signal, index: int, duration_s: float) -> Signal:
    durations_s = [phase.duration_s for phase in signal.phases]
    durations_s[index] = duration_s
    return with_durations(signal, durations_s)


def with_cycle(signal: Signal, cycle_s: float) -> Signal:
    """Stretch every phase alike, which keeps the splits."""
    old_cycle_s = signal.cycle_s
    return with_durations(signal, (p.duration_s * cycle_s / old_cycle_s for p in signal.phases))


def green_phases(signal: Signal) -> list[int]:
    """The indices of the phases that are not clearance time."""
    return [index for index, phase in enumerate(signal.phases) if phase.green]


def has_split(signal: Signal) -> bool:
    return len(signal.phases) >= 2 and bool(green_phases(signal))


def split(signal: Signal) -> float:
    """The first green phase's share of all the green time."""
    greens_s = [signal.phases[index].duration_s for index in _sharing_phases(signal)]
    return greens_s[0] / sum(greens_s) if any(greens_s) else 0.0


def with_split(signal: Signal, share: float) -> Signal:
    """Share the green time out anew, keeping the cycle and the clearance times."""
    sharing = _sharing_phases(signal)
    durations_s = [phase.duration_s for phase in signal.phases]
    green_s = sum(durations_s[index] for index in sharing)
    shares = with_share({index: durations_s[index] for index in sharing}, sharing[0], share)
    for index in sharing:
        durations_s[index] = round(shares[index] * green_s, 9)
    return with_durations(signal, durations_s)


def _sharing_phases(signal: Signal) -> list[int]:
    greens = green_phases(signal)
    if len(greens) >= 2:
        return greens
    # A lone green, as on a single road, shares the cycle with its red.
    return greens + [index for index in range(len(signal.phases)) if index not in greens]
