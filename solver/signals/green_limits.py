"""The shortest and longest that a phase's green may be."""

from solver.schema import Phase

# The shortest green that a phase may have where it gives no `min_green_s`.
MIN_GREEN_S = 5.0
# The longest that a responsive one may have where it gives no `max_green_s`.
MAX_GREEN_S = 60.0


def min_green_s(phase: Phase) -> float:
    return MIN_GREEN_S if phase.min_green_s is None else phase.min_green_s


def green_range_s(phase: Phase) -> tuple[float, float]:
    """The shortest and longest green of a phase whose signal responds to traffic."""
    low_s, high_s = max(min_green_s(phase), 1.0), phase.max_green_s
    if high_s is None:
        return low_s, max(low_s, MAX_GREEN_S)
    return min(low_s, high_s), high_s
