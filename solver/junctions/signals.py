"""How long a phase runs within a stretch of time, with nothing rounded to the step."""

from math import floor

from solver.arrays import Record
from solver.jit import jitable

# Rounding can leave this much of a phase in a step that ends where the phase begins.
SLIVER_S = 1e-9


@jitable
def position_in_cycle(plan: Record, time_s: float) -> tuple[float, float]:
    """The whole cycles run by this time, and the seconds into the next."""
    cycles = float(floor((time_s - plan.offset_s) / plan.cycle_s))
    return cycles, time_s - plan.offset_s - cycles * plan.cycle_s


@jitable
def running_s(phase: Record, start: tuple[float, float], end: tuple[float, float]) -> float:
    """The seconds for which the phase runs between two positions in the cycle."""
    before_start_s = min(max(start[1] - phase.start_s, 0.0), phase.duration_s)
    before_end_s = min(max(end[1] - phase.start_s, 0.0), phase.duration_s)
    seconds = (end[0] - start[0]) * phase.duration_s + before_end_s - before_start_s
    return seconds if seconds > SLIVER_S else 0.0
