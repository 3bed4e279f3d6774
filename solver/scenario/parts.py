"""The tables of a scenario file. Each checks itself; `checks` looks at how they fit together."""

from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AliasGenerator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from solver import limits
from solver.errors import suggestion
from solver.models import FAMILIES, Family
from solver.scenario.quantities import (
    Density,
    Flow,
    Id,
    Length,
    Number,
    Point,
    Schedule,
    Seconds,
    Share,
    Speed,
    Weight,
    entries,
    schedule_of,
    value_at,
)
from solver.scenario.value import Value

if TYPE_CHECKING:
    DensitySchedule = Schedule
    FlowSchedule = Schedule
    ShareSchedule = Schedule
else:
    DensitySchedule, FlowSchedule, ShareSchedule = map(schedule_of, (Density, Flow, Share))

DEFAULT_DRIVERS = 0.5
SHORTEST_CYCLE_S = 0.001


class Model(Value):
    kind: str = "cgarz"
    speed_kmh: Speed = 70.0
    jam_density: Annotated[Density, Field(ge=1)] = 133.0
    free_density: Annotated[Density, Field(ge=0.01)] = 19.0
    slow_fraction: Annotated[Share, Field(ge=0.01)] = 0.6
    diesel_share: Share = 0.0

    @field_validator("kind")
    @classmethod
    def _is_a_family(cls, kind: str) -> str:
        if kind not in FAMILIES:
            known = ", ".join(FAMILIES)
            raise ValueError(f'"{kind}" is not one of {known}.{suggestion(kind, FAMILIES)}')
        return kind

    @model_validator(mode="after")
    def _free_flow_ends_before_capacity(self) -> Self:
        if self.kind == "cgarz" and self.free_density > self.jam_density / 2:
            half = self.jam_density / 2
            raise ValueError(f"free_density must be at most half of jam_density, {half:g}.")
        return self

    @property
    def family(self) -> Family:
        return FAMILIES[self.kind].from_parameters(self)

    def jam_density_of(self, drivers: float) -> float:
        """Where these drivers come to a stop, in veh/km per lane."""
        return self.jam_density * self.family.density_at(0.0, drivers)


class Simulation(Value):
    duration_s: Annotated[Seconds, Field(ge=0.001)]
    cell_m: Annotated[Length, Field(ge=0.01)]
    step_s: Annotated[Seconds, Field(ge=1e-6)] | None = None


class Objective(Value):
    emission_weight: Weight = 1.0
    time_weight: Weight = 1.0


class Stretch(Value):
    """The traffic at the start of the run, from `from_m` up to the next stretch."""

    from_m: Annotated[Number, Field(ge=0)] = 0.0
    density: Density = 0.0
    drivers: Share = DEFAULT_DRIVERS


class Road(Value):
    # "from" is a Python keyword.
    model_config = ConfigDict(
        alias_generator=AliasGenerator(lambda name: {"start": "from", "end": "to"}.get(name, name))
    )

    id: Id
    name: str = ""
    start: Id
    end: Id
    length_m: Length | None = None
    lanes: Annotated[int, Field(strict=True, ge=1, le=limits.MAX_LANES)] = 1
    speed_kmh: Speed | None = None
    initial: tuple[Stretch, ...] = ()
    via: tuple[Point, ...] = ()
    bend_deg: Annotated[Number, Field(gt=-360, lt=360)] = 0.0

    @field_validator("lanes", mode="before")
    @classmethod
    def _whole_floats_count(cls, given: Any) -> Any:
        return int(given) if isinstance(given, float) and given.is_integer() else given

    @field_validator("initial", mode="before")
    @classmethod
    def _one_stretch_needs_no_list(cls, given: Any) -> Any:
        return (given,) if isinstance(given, Mapping | Stretch) else given

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.via and self.bend_deg:
            raise ValueError("give via or bend_deg, not both.")
        if any(a.from_m >= b.from_m for a, b in pairwise(self.initial)):
            raise ValueError("from_m must rise from each entry of initial to the next.")
        return self

    @property
    def label(self) -> str:
        """What to call the road in a sentence."""
        return self.name or f"road {self.id}"


class Phase(Value):
    green: tuple[Id, ...] = ()
    duration_s: Seconds


class Signal(Value):
    offset_s: Annotated[Number, Field(ge=-limits.MAX_SECONDS, le=limits.MAX_SECONDS)] = 0.0
    phases: Annotated[tuple[Phase, ...], Field(max_length=limits.MAX_PHASES)]

    @model_validator(mode="after")
    def _has_a_cycle(self) -> Self:
        if self.cycle_s < SHORTEST_CYCLE_S:
            raise ValueError(
                f"the phases add up to a cycle of {self.cycle_s:g} s. "
                f"Their duration_s must add up to at least {SHORTEST_CYCLE_S} s."
            )
        return self

    @property
    def cycle_s(self) -> float:
        return sum(phase.duration_s for phase in self.phases)

    def phase_at(self, time_s: float) -> tuple[int, float]:
        """The index of the running phase, and the seconds until it ends."""
        position_s = (time_s - self.offset_s) % self.cycle_s
        end_s = 0.0
        for index, phase in enumerate(self.phases):
            end_s += phase.duration_s
            if position_s < end_s:
                return index, end_s - position_s
        return self.phase_at(self.offset_s)  # rounding put the position on the cycle's end


class Source(Value):
    density: DensitySchedule | None = None
    flow: FlowSchedule | None = None
    drivers: ShareSchedule = DEFAULT_DRIVERS

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.density is None) == (self.flow is None):
            raise ValueError("a source needs either density or flow, and not both.")
        return self

    @property
    def kind(self) -> Literal["density", "flow"]:
        return "density" if self.flow is None else "flow"

    @property
    def inflow(self) -> Schedule:
        """Whichever of density and flow is given."""
        return getattr(self, self.kind)

    @property
    def end_s(self) -> float | None:
        """When its schedule stops the inflow for good, if it does."""
        last_s, last = entries(self.inflow)[-1]
        return last_s if last_s and not last else None

    def inflow_at(self, time_s: float) -> float:
        return value_at(self.inflow, time_s, before_first=0.0)

    def drivers_at(self, time_s: float) -> float:
        return value_at(self.drivers, time_s, before_first=entries(self.drivers)[0][1])


class CappedExit(Value):
    capacity: Flow


Exit = Annotated[
    Annotated[Literal["free", "neumann"], Tag("<word>")] | Annotated[CappedExit, Tag("<table>")],
    Discriminator(lambda given: "<table>" if isinstance(given, Mapping | Value) else "<word>"),
]


class Node(Value):
    id: Id
    at: Point
    source: Source | None = None
    exit: Exit | None = None
    rule: Literal["adaptive", "strict"] = "adaptive"
    turns: Mapping[Id, Mapping[Id, Share]] = Field(default_factory=dict)
    priority: Mapping[Id, Weight] = Field(default_factory=dict)
    signal: Signal | None = None


class Event(Value):
    time_s: Seconds
    set: Mapping[str, Number]

    @field_validator("set", mode="before")
    @classmethod
    def _names_need_no_quotes(cls, given: Any) -> Any:
        """TOML reads a bare `J1.beta = 0.4` as one table inside another."""
        if not isinstance(given, Mapping):
            return given
        values: dict[str, Any] = {}
        pending = list(reversed(list(given.items())))
        while pending:
            name, value = pending.pop()
            if isinstance(value, dict) and value:
                pending += [(f"{name}.{key}", inner) for key, inner in reversed(value.items())]
            elif name in values:
                raise ValueError(f"{name} is set twice.")
            else:
                values[name] = value
        return values
