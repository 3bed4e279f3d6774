"""A signal's table: its phases, in the order of the cycle."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver import limits
from solver.schema.quantities import Gap, Id, MovementName, Number, Seconds
from solver.schema.value import Value

MIN_CYCLE_S = 0.001
# The keys of a phase that list movements.
LIGHT_KEYS = ("green", "permitted", "amber")


class Phase(Value):
    """A green for some movements, and the amber and all-red that follow it."""

    green: tuple[MovementName, ...] = ()
    permitted: tuple[MovementName, ...] = ()  # green too, but giving way
    amber: tuple[MovementName, ...] = ()  # amber throughout, in a change that amber_s cannot give
    duration_s: Seconds
    amber_s: Seconds = 0.0
    all_red_s: Seconds = 0.0
    min_green_s: Seconds | None = None
    max_green_s: Seconds | None = None  # of a signal that responds to traffic
    fixed: bool = False  # part of a change between greens, so that retiming leaves it alone

    @model_validator(mode="after")
    def _has_room_for_a_green(self) -> Self:
        if self.max_green_s is not None and self.max_green_s < max(self.min_green_s or 0.0, 1.0):
            raise ValueError("max_green_s must be at least min_green_s, and at least 1 s.")
        return self

    @property
    def length_s(self) -> float:
        """Its part of the cycle, with its amber and all-red."""
        return self.duration_s + self.amber_s + self.all_red_s

    @property
    def moving(self) -> tuple[str, ...]:
        """The movements that it lets go, protected or permitted."""
        return self.green + self.permitted

    @property
    def is_clearance(self) -> bool:
        """Whether all of it is time between greens."""
        return self.fixed or not self.moving


class SumoProgram(Value):
    """What it takes to write a signal's plan back for the SUMO network that it came from."""

    xml: str  # its <tlLogic>, as read
    phases: tuple[tuple[int, ...], ...]  # for each phase, those of SUMO's that it stands for
    lights: Mapping[str, str]  # by "FROM TO" in SUMO's edges, a movement's light in each phase


class Signal(Value):
    offset_s: Annotated[Number, Field(ge=-limits.MAX_SECONDS, le=limits.MAX_SECONDS)] = 0.0
    control: Literal["fixed", "actuated", "max_pressure"] = "fixed"
    extension_s: Gap = 3.0  # how long a responsive green runs on after it was last called for
    phases: Annotated[tuple[Phase, ...], Field(max_length=limits.MAX_PHASES)]
    source_id: Id | None = None  # what the file that it was imported from calls it
    sumo: SumoProgram | None = None

    @model_validator(mode="after")
    def _has_a_cycle(self) -> Self:
        if self.cycle_s < MIN_CYCLE_S:
            raise ValueError(
                f"the phases add up to a cycle of {self.cycle_s:g} s. "
                f"Their duration_s must add up to at least {MIN_CYCLE_S} s."
            )
        return self

    @property
    def is_responsive(self) -> bool:
        return self.control != "fixed"

    @property
    def cycle_s(self) -> float:
        return sum(phase.length_s for phase in self.phases)

    def phase_at(self, time_s: float) -> tuple[int, float]:
        """The index of the running phase, and the seconds until it ends."""
        position_s = (time_s - self.offset_s) % self.cycle_s
        end_s = 0.0
        for index, phase in enumerate(self.phases):
            end_s += phase.length_s
            if position_s < end_s:
                return index, end_s - position_s
        return self.phase_at(self.offset_s)  # rounding put the position on the cycle's end
