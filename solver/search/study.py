"""A search as it is asked for: the scenario, what varies, the goal and the method."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

from solver.errors import InputError
from solver.scenario import Scenario
from solver.scenario.controls import Control, ControlKind, find_control
from solver.search.axes import MAX_RUNS, Axis
from solver.search.goal import Goal
from solver.simulation.measures import measures_of

# A place on the grid: an index into each axis.
SearchPoint = tuple[int, ...]

METHODS = ("grid", "global")
MAX_AXES = 40
USUAL_BUDGET = 10_000
SMALLEST_BUDGET = 50
# For a grid that would take longer, the global method is offered.
_TOO_LONG_S = 120


class TooManyRuns(InputError):
    """A search needs more runs than the limit allows. The global method may need fewer."""


@dataclass(frozen=True)
class Study:
    """A checked request for a search.

    With two `conditions` it is a map: the best of `choices` at each pair of their values.
    """

    scenario: Scenario
    choices: tuple[Axis, ...]
    goal: Goal
    method: str = "grid"
    conditions: tuple[Axis, ...] = ()
    seed: int = 0
    budget: int = USUAL_BUDGET  # the global method's maximum number of runs per optimum

    def __post_init__(self) -> None:
        self._check_axes()
        self._check_method()
        if self.goal.objective not in measures_of(self.scenario):
            raise InputError(
                f"The paper's emission model does not give {self.goal.objective}. Choose a fleet."
            )

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.choices + self.conditions

    @cached_property
    def controls(self) -> dict[str, Control]:
        """The controls that vary, in the order in which they are set.

        A cycle comes last, so that tied signals keep one cycle whatever their phases.
        """
        names = [name for axis in self.axes for name in axis.controls]
        found = [find_control(self.scenario.network, name) for name in names]
        return {
            control.name: control
            for control in sorted(found, key=lambda c: c.kind is ControlKind.CYCLE)
        }

    @property
    def runs(self) -> int:
        """The maximum number of runs that the search will make."""
        each = grid_size(self.choices)
        each = each if self.method == "grid" else min(each, self.budget)
        return each * grid_size(self.conditions)

    def is_too_long(self, seconds: float) -> bool:
        """Whether a search that would take this long had better use the global method."""
        is_big_grid = self.method == "grid" and grid_size(self.choices) > self.budget
        return is_big_grid and seconds > _TOO_LONG_S

    def control_of(self, axis: Axis) -> Control:
        return self.controls[axis.controls[0]]

    def setting(self, point: Sequence[int]) -> dict[str, float]:
        """The controls' values at a point."""
        values = {
            name: axis.values.item(index)
            for axis, index in zip(self.axes, point, strict=True)
            for name in axis.controls
        }
        return {name: values[name] for name in self.controls}

    def _check_axes(self) -> None:
        if not self.choices:
            raise InputError("Choose at least one control to vary.")
        if len(self.axes) > MAX_AXES:
            raise InputError(f"{len(self.axes)} ranges are past the limit of {MAX_AXES}.")
        for name, count in Counter(name for axis in self.axes for name in axis.controls).items():
            if count > 1:
                raise InputError(f"{name} is given more than once.")
        for axis in self.axes:
            for name in axis.controls:
                low, high = self.controls[name].allowed
                if axis.start < low or axis.stop > high:
                    raise InputError(
                        f"{name} must be from {low:g} to {high:g}, "
                        f"but its range is from {axis.start:g} to {axis.stop:g}."
                    )

    def _check_method(self) -> None:
        if self.method not in METHODS:
            raise InputError(f'The method must be grid or global, not "{self.method}".')
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up, not {self.seed}.")
        if not isinstance(self.budget, Integral) or not SMALLEST_BUDGET <= self.budget <= MAX_RUNS:
            raise InputError(
                f"The maximum number of runs must be a whole number from {SMALLEST_BUDGET} "
                f"to {MAX_RUNS:,}, not {self.budget}."
            )
        if self.runs > MAX_RUNS:
            count = f"{self.runs:,}" if self.runs < 10**12 else f"{self.runs:.1e}"
            advice = "use the global method" if self.method == "grid" else "allow fewer runs"
            raise TooManyRuns(
                f"{count} runs are past the limit of {MAX_RUNS:,}. Take larger steps, or {advice}."
            )


def grid_size(axes: Sequence[Axis]) -> int:
    return math.prod(map(len, axes))
