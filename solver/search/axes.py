"""The values that a search tries for one control, or for several that are tied together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solver.arrays import Floats
from solver.errors import InputError
from solver.scenario.control_changes import owner_of
from solver.scenario.controls import Control, ControlKind
from solver.scenario.scenario import ROUNDING
from solver.schema import RingPhase
from solver.signals import timing
from solver.signals.green_limits import min_green_s

MAX_RUNS = 1_000_000

# A green of a few seconds is of no use on a real road.
_GREEN_S = (10.0, 90.0)


@dataclass(frozen=True)
class Axis:
    """A range from `start` to `stop`, both included, for controls that take the same value."""

    controls: tuple[str, ...]
    start: float
    stop: float
    step: float

    def __post_init__(self) -> None:
        if not self.controls:
            raise InputError("A range needs at least one control.")
        if fault := self._fault():
            raise InputError(f"{self.name}: {fault}")

    @classmethod
    def usual(cls, control: Control) -> Self:
        """Return a sensible range for a control. No value in it cuts a green too short."""
        start, stop = _safe_range(control)
        return cls((control.name,), start, max(round(stop, 3), start + control.step), control.step)

    @property
    def name(self) -> str:
        return " = ".join(self.controls)

    @cached_property
    def values(self) -> Floats:
        """Every value to try. The last step is shorter where the step does not divide them."""
        steps = max(1, math.ceil((self.stop - self.start) / self.step - ROUNDING))
        # Rounding makes 64 steps of 0.01 the 0.64 that a user would type.
        inner = np.round(self.start + np.arange(1, steps) * self.step, 10)
        return np.array([self.start, *inner, self.stop], dtype=float)

    def __len__(self) -> int:
        return len(self.values)

    def _fault(self) -> str:
        span = f"the range from {self.start:g} to {self.stop:g}"
        if not all(map(math.isfinite, (self.start, self.stop, self.step))):
            return "the start, stop and step must be finite numbers."
        if self.stop < self.start:
            return f"{span} runs backwards. Put the smaller end first."
        if self.stop == self.start:
            return f"{span} is empty. To hold a control at one value, set it instead."
        if self.step <= 0:
            return f"the step must be above 0, not {self.step:g}."
        if (self.stop - self.start) / self.step >= MAX_RUNS:
            return f"steps of {self.step:g} are past the limit of {MAX_RUNS:,} values in a range."
        return ""


def independent_greens(controls: Iterable[Control]) -> list[Control]:
    """Return the greens that can vary without overruling each other.

    They are those of one node of each controller, and under rings the longest in each barrier.
    """
    found: dict[object, Control] = {}
    for control in (each for each in controls if each.is_green):
        phase = control.phase
        key = owner_of(control.part), phase.barrier if isinstance(phase, RingPhase) else control.key
        if key not in found or control.value > found[key].value:
            found[key] = control
    return list(found.values())


def _safe_range(control: Control) -> tuple[float, float]:
    """The control's usual range, narrowed so that no green falls below its minimum."""
    start, stop = control.usual
    signal = timing.in_sequence(control.plan) if control.plan else None
    if control.phase and control.is_green:
        start = max(_GREEN_S[0], math.ceil(min_green_s(control.phase)))
        return start, max(_GREEN_S[1], 2 * start)
    if signal and control.kind is ControlKind.CYCLE:
        start = max(start, math.ceil(timing.shortest_cycle_s(signal) - ROUNDING))
        return start, max(stop, 2 * start)
    if signal and control.kind is ControlKind.SPLIT:
        first, *others = (signal.phases[index] for index in timing.sharing_phases(signal))
        others_s = sum(phase.duration_s for phase in others)
        # The others shrink alike, so the one that is nearest its minimum sets the bound.
        scale = max((min_green_s(p) / p.duration_s for p in others if p.duration_s), default=0)
        green_s = max(first.duration_s + others_s, ROUNDING)
        start = math.ceil(100 * min_green_s(first) / green_s - ROUNDING) / 100
        stop = math.floor(100 * (1 - scale * others_s / green_s) + ROUNDING) / 100
        return (start, stop) if start < stop else control.usual
    return start, stop
