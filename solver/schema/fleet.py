"""The `[fleet]` table: which of today's vehicles make up the traffic."""

from collections.abc import Collection, Mapping
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from solver.arrays import Floats
from solver.emissions import POLLUTANTS
from solver.emissions.hbefa import CLASSES, TERMS, Kind, VehicleClass
from solver.emissions.stops import Factors, factors_of
from solver.errors import suggestion
from solver.schema.quantities import SHARE_TOLERANCE, Id, Number, Share
from solver.schema.value import Value

Shares = Mapping[str, float]

_MAX_CLASSES = 100


class FleetPreset(NamedTuple):
    label: str
    shares: Shares


# In place of a preset: no fleet, and so the paper's emission model.
PAPER = "paper"
# Round figures for comparing, and no place's census.
PRESETS = {
    "mixed": FleetPreset(
        "Mixed traffic",
        {
            "petrol_euro4": 0.1,
            "petrol_euro5": 0.1,
            "petrol_euro6ab": 0.12,
            "petrol_euro6d": 0.17,
            "diesel_euro4": 0.03,
            "diesel_euro5": 0.08,
            "diesel_euro6ab": 0.09,
            "diesel_euro6d": 0.11,
            "electric": 0.06,
            "van_euro5": 0.03,
            "van_euro6ab": 0.03,
            "van_euro6d": 0.04,
            "lorry_euro5": 0.005,
            "lorry_euro6": 0.025,
            "bus_euro6": 0.01,
        },
    ),
    "older": FleetPreset(
        "Euro 4 and 5",
        {
            "petrol_euro4": 0.28,
            "petrol_euro5": 0.22,
            "diesel_euro4": 0.14,
            "diesel_euro5": 0.22,
            "van_euro5": 0.1,
            "lorry_euro5": 0.03,
            "bus_euro5": 0.01,
        },
    ),
    "newest": FleetPreset(
        "Euro 6d",
        {
            "petrol_euro6d": 0.45,
            "diesel_euro6d": 0.21,
            "electric": 0.2,
            "van_euro6d": 0.1,
            "lorry_euro6": 0.03,
            "bus_euro6": 0.01,
        },
    ),
    "sumo": FleetPreset("SUMO's default car", {"petrol_euro4": 1.0}),
}


class VehicleGroup(NamedTuple):
    """Some kinds of vehicle, whose share among these and some others a key sets."""

    meaning: str
    kinds: tuple[Kind, ...]
    others: tuple[Kind, ...]
    # The class that stands for each side where the fleet has none of it.
    usual: str
    usual_other: str


# In the order in which they apply. None changes the share that another sets.
GROUPS = {
    "heavy": VehicleGroup(
        "share of lorries and buses",
        ("lorry", "bus"),
        ("petrol", "diesel", "electric", "van", "two-wheeler"),
        "lorry_euro6",
        "petrol_euro6d",
    ),
    "electric": VehicleGroup(
        "share of cars that are electric",
        ("electric",),
        ("petrol", "diesel"),
        "electric",
        "petrol_euro6d",
    ),
    "diesel": VehicleGroup(
        "share of diesels among cars with an engine",
        ("diesel",),
        ("petrol",),
        "diesel_euro6d",
        "petrol_euro6d",
    ),
}

Rate = Annotated[Number, Field(ge=0, le=1e9)]


class Rates(Value):
    """The coefficients of one pollutant, which give mg/s from v in m/s and a in m/s²."""

    idle: Rate = 0.0
    v: Rate = 0.0
    a: Rate = 0.0
    v2: Rate = 0.0
    v3: Rate = 0.0
    av: Rate = 0.0
    av2: Rate = 0.0


class OwnClass(Value):
    """A user's class. What it leaves out comes from the built-in class that it is `like`."""

    like: Id
    nox_mg_per_s: Rates | None = None
    co2_mg_per_s: Rates | None = None
    pm_mg_per_s: Rates | None = None
    fuel_mg_per_s: Rates | None = None

    @model_validator(mode="after")
    def _is_like_a_class(self) -> Self:
        _check_known(self.like, CLASSES, "built-in class")
        return self

    @property
    def vehicle(self) -> VehicleClass:
        like, given = CLASSES[self.like], (getattr(self, f"{key}_mg_per_s") for key in POLLUTANTS)
        rows = (
            tuple(getattr(rates, term) for term in TERMS) if rates else row
            for rates, row in zip(given, like.coefficients, strict=True)
        )
        return like._replace(coefficients=tuple(rows))


class Fleet(Value):
    id: ClassVar[str] = "fleet"  # in the names of its controls

    preset: Id | None = None
    shares: Mapping[Id, Share] | None = None
    classes: Annotated[Mapping[Id, OwnClass], Field(max_length=_MAX_CLASSES)] = {}
    # Each of `GROUPS`, where it should differ from the preset's or the shares'.
    heavy: Share | None = None
    electric: Share | None = None
    diesel: Share | None = None
    start_from_rest: Share = 0.0  # of those who enter the network; the rest come at the limit
    cars_per_vehicle: Annotated[Number, Field(ge=0.1, le=10)] = 1.0  # where flows count cars

    @model_validator(mode="after")
    def _has_one_mix(self) -> Self:
        if (self.preset is None) == (self.shares is None):
            raise ValueError(f"give either shares or a preset ({', '.join(PRESETS)}), not both.")
        if self.preset is not None:
            _check_known(self.preset, PRESETS, "preset")
        for name in self.classes.keys() & CLASSES.keys():
            raise ValueError(f'"{name}" is a built-in class. Give your own another name.')
        for name in self.shares or ():
            _check_known(name, [*self.classes, *CLASSES], "vehicle class")
        total = sum(self._given.values())
        if abs(total - 1) > SHARE_TOLERANCE:
            raise ValueError(f"the shares add up to {total:g}, not 1.")
        return self

    def vehicle(self, name: str) -> VehicleClass:
        return self.classes[name].vehicle if name in self.classes else CLASSES[name]

    def mix(self) -> dict[str, float]:
        """Each class's share of the vehicles, once `heavy`, `electric` and `diesel` apply."""
        return self._mix_before(None)

    def share_of(self, key: str) -> float:
        """The share that one of `GROUPS` has, whether or not it is set."""
        if (share := getattr(self, key)) is not None:
            return float(share)
        inside, outside = (sum(side.values()) for side in self._sides(self._mix_before(key), key))
        return round(inside / (inside + outside or 1.0), 12)

    def factors(self, limit_m_s: Floats) -> Factors:
        """What the average vehicle emits under each of these limits, for each car of the flow."""
        limits, places = np.unique(limit_m_s, return_inverse=True)
        mean = sum(
            share * np.array(factors_of(self.vehicle(name), tuple(limits.tolist())))
            for name, share in self.mix().items()
        )
        return Factors(*np.take(mean, places, axis=-1) / self.cars_per_vehicle)

    def with_preset(self, preset: str) -> Self:
        """Return a copy with just this preset's shares."""
        return self.as_given().replace(preset=preset, shares=None)

    def as_given(self) -> Self:
        """Return a copy in which none of `GROUPS` is set."""
        return self.replace(**dict.fromkeys(GROUPS))

    @property
    def _given(self) -> Shares:
        return self.shares or {} if self.preset is None else PRESETS[self.preset].shares

    def _mix_before(self, last: str | None) -> dict[str, float]:
        mix = _scaled(self._given, 1.0)
        for key, group in GROUPS.items():
            if key == last:
                break
            if (share := getattr(self, key)) is not None:
                inside, outside = self._sides(mix, key)
                whole = sum(inside.values()) + sum(outside.values())
                mix |= _scaled(inside or {group.usual: 1.0}, share * whole)
                mix |= _scaled(outside or {group.usual_other: 1.0}, (1 - share) * whole)
        return {name: share for name, share in mix.items() if share}

    def _sides(self, mix: Shares, key: str) -> tuple[Shares, Shares]:
        """The classes in a group, and those that it is set against."""
        inside, outside = (
            {name: s for name, s in mix.items() if s and self.vehicle(name).kind in kinds}
            for kinds in (GROUPS[key].kinds, GROUPS[key].others)
        )
        return inside, outside


def _scaled(shares: Shares, total: float) -> dict[str, float]:
    old_total = sum(shares.values())
    return {name: share / old_total * total for name, share in shares.items()}


def _check_known(name: str, known: Collection[str], what: str) -> None:
    if name not in known:
        listed = f" There are: {', '.join(known)}."
        raise ValueError(f'there is no {what} "{name[:60]}".{suggestion(name, known)}{listed}')


# What new networks and imports begin with.
USUAL_FLEET = Fleet(preset="mixed")
