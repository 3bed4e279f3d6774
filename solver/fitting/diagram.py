"""A fundamental diagram as the few numbers that a fit varies."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solver.arrays import Floats
from solver.schema import Model
from solver.schema.quantities import DEFAULT_DRIVERS


class Parameter(NamedTuple):
    label: str
    unit: str
    least: float
    usual: float  # on a motorway
    most: float


PARAMETERS = {
    "speed_kmh": Parameter("free speed", "km/h", 15.0, 105.0, 200.0),
    "jam_density": Parameter("jam density", "veh/km per lane", 30.0, 133.0, 400.0),
    "wave_speed_kmh": Parameter("wave speed", "km/h", 5.0, 18.0, 45.0),
    "free_density": Parameter("free-flow density", "veh/km per lane", 3.0, 19.0, 60.0),
    "drivers": Parameter("drivers' θ", "", 0.01, 0.2, 1.0),
    "slow_fraction": Parameter("slow fraction", "", 0.2, 0.6, 1.0),
}
# The triangular diagram is fitted by wave speed, which any queue reveals, and not by capacity.
KEYS_OF = {
    "triangular": ("speed_kmh", "jam_density", "wave_speed_kmh"),
    "cgarz": ("speed_kmh", "jam_density", "free_density", "drivers"),
    "arz": ("speed_kmh", "jam_density", "slow_fraction"),
    "lwr": ("speed_kmh", "jam_density"),
}
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Diagram:
    """A family, by its `kind`, with a value for each of its `KEYS_OF`."""

    kind: str
    values: Mapping[str, float]

    @classmethod
    def usual(cls, kind: str) -> Self:
        return cls(kind, {key: PARAMETERS[key].usual for key in KEYS_OF[kind]})

    @classmethod
    def of(cls, model: Model, drivers: float) -> Self:
        """The diagram that these drivers follow in a model."""
        wave_speed_kmh = -model.speed_kmh * model.family.wave_speed(1.0, DEFAULT_DRIVERS)
        known = model.model_dump() | {"wave_speed_kmh": wave_speed_kmh, "drivers": drivers}
        return cls(model.kind, {key: known[key] for key in KEYS_OF[model.kind]})

    def with_values(self, values: Mapping[str, float]) -> Self:
        return type(self)(self.kind, {**self.values, **values})

    def rounded(self) -> Self:
        return self.with_values({key: float(f"{x:.4g}") for key, x in self.values.items()})

    @property
    def drivers(self) -> float:
        return self.values.get("drivers", DEFAULT_DRIVERS)

    @cached_property
    def model(self) -> Model:
        fields = {key: value for key, value in self.values.items() if key != "drivers"}
        speed_kmh, jam = fields["speed_kmh"], fields["jam_density"]
        if wave_kmh := fields.pop("wave_speed_kmh", None):
            capacity = jam * speed_kmh * wave_kmh / (speed_kmh + wave_kmh)
            fields["saturation_flow"] = round(min(max(capacity, 100.0), 10_000.0), 1)
        if "free_density" in fields:
            fields["free_density"] = min(fields["free_density"], jam / 2)
        return Model.checked({"kind": self.kind, **fields})

    @property
    def peak(self) -> tuple[float, float]:
        """The critical density and the capacity, per lane."""
        family, model = self.model.family, self.model
        share = family.critical_density(self.drivers)
        flow = family.flow(share, self.drivers)
        return share * model.jam_density, flow * model.jam_density * model.speed_kmh

    @property
    def jam_density(self) -> float:
        return self.model.jam_density_of(self.drivers)

    def curve(self) -> tuple[Floats, Floats]:
        """Densities per lane from an empty road to a jam, and the speed in km/h at each."""
        family, model = self.model.family, self.model
        density = np.union1d(np.linspace(1e-3, self.jam_density, _CURVE_POINTS), self.peak[:1])
        speed = [
            family.speed(share, self.drivers) for share in (density / model.jam_density).tolist()
        ]
        return density, model.speed_kmh * np.array(speed)

    def lines(self) -> list[str]:
        """Its values in words, such as "Free speed: 105 km/h", and its capacity."""
        lines = []
        for key, value in self.values.items():
            label, unit = PARAMETERS[key][:2]
            lines.append(f"{label.capitalize()}: {value:.3g} {unit}".rstrip())
        return [*lines, f"Capacity: {self.peak[1]:,.0f} veh/h per lane"]
