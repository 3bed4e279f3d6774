"""What a run gives: totals over time, and fields at one time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.emissions import POLLUTANTS
from solver.scenario.mesh import Mesh


class RoadTotals(NamedTuple):
    vehicles_out: float
    nox_g: float
    vehicle_hours: float
    delay_hours: float
    co2_g: float = 0.0
    # Only a fleet gives these.
    pm_g: float | None = None
    fuel_g: float | None = None
    stops: float | None = None


class TotalsByRoad(Mapping[str, RoadTotals]):
    """Each road's totals by its id, kept in one array and unpacked only when read."""

    def __init__(self, road_index: Mapping[str, int], columns: Floats) -> None:
        self._road_index = road_index
        self._columns = columns

    def __getitem__(self, road_id: str) -> RoadTotals:
        return RoadTotals(*self._columns[:, self._road_index[road_id]].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self._road_index)

    def __len__(self) -> int:
        return len(self._road_index)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True)
class Totals:
    """A run's outcome. Always, initial + entered = exited + on_network.

    Attributes:
        initial: Vehicles on the roads at the start.
        entered: Vehicles that were let in.
        exited: Vehicles that left the network.
        on_network: Vehicles still on it at the end.
        waiting: Vehicles still queued outside it at the end.
        nox_g: Nitrogen oxides emitted.
        co2_g: Carbon dioxide emitted.
        vehicle_km: The distance driven.
        vehicle_hours: The time spent, waiting outside included.
        delay_hours: The part of that time beyond driving at the speed limit.
        F_E: The emission term of the paper's objective.
        F_T: Its travel-time term.
        F: Their weighted sum.
        cells: How many cells the roads were cut into.
        steps: How many steps were taken.
        roads: Each road's `vehicles_out`, `nox_g`, `vehicle_hours` and `delay_hours`, by its id.
    """

    initial: float
    entered: float
    exited: float
    on_network: float
    waiting: float
    nox_g: float
    co2_g: float
    vehicle_km: float
    vehicle_hours: float
    delay_hours: float
    F_E: float
    F_T: float
    F: float
    cells: int
    steps: int
    roads: Mapping[str, RoadTotals]
    # Only a fleet gives these.
    pm_g: float | None = None
    fuel_g: float | None = None
    stops: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """The object that `gsomviewer run --json` prints."""
        keys = ["vehicles_out", "nox_g", "vehicle_hours"]
        if self.stops is not None:
            keys += ["co2_g", "pm_g", "fuel_g", "stops"]
        roads = {id: {key: getattr(road, key) for key in keys} for id, road in self.roads.items()}
        values = {each.name: getattr(self, each.name) for each in fields(self)} | {"roads": None}
        return {key: value for key, value in values.items() if value is not None} | {"roads": roads}


class Curve(NamedTuple):
    """The whole network at the start and after every step."""

    time_s: Floats
    emitted_g_per_h: Floats  # a row for each of the scenario's pollutants
    vehicles: Floats

    @property
    def nox_g_per_h(self) -> Floats:
        return self.emitted_g_per_h[0]

    def g_per_h(self, pollutant: str) -> Floats:
        """The rate of one of `POLLUTANTS`, which is 0 if the emission model does not give it."""
        return _row_of(self.emitted_g_per_h, pollutant)


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Frame:
    """The network at one time."""

    time_s: float
    mesh: Mesh
    # One value per cell.
    density: Floats  # veh/km per lane
    speed_kmh: Floats  # the actual speed, which is less than V(ρ, θ) where traffic is held back
    drivers: Floats
    emitted_g_per_h: Floats  # a row for each of the scenario's pollutants
    # One value per road, counted from the start of the run.
    vehicles_in: Floats
    vehicles_out: Floats
    # One value per node: the queue outside a flow source.
    waiting: Floats
    # One value per link cell, for each lane group's own queue.
    link_density: Floats
    link_speed_kmh: Floats
    link_vehicles_out: Floats  # one value a link, counted from the start of the run
    # One value per node: how far its signal lags behind its plan. See `EventTimeline.as_run`.
    signal_lag_s: Floats = field(default_factory=_none)
    # One value for each road with a meter, and for each with a lorry.
    meter_flow: Floats = field(default_factory=_none)  # veh/h
    lorry_m: Floats = field(default_factory=_none)  # along `Mesh.lorry_path`; NaN while not on it

    @property
    def nox_g_per_h(self) -> Floats:
        return self.emitted_g_per_h[0]

    def g_per_h(self, pollutant: str) -> Floats:
        """Each cell's rate of one of `POLLUTANTS`, or 0 if the emission model does not give it."""
        return _row_of(self.emitted_g_per_h, pollutant)

    @property
    def flow(self) -> Floats:
        """In veh/h over all lanes."""
        return self.density * self.speed_kmh * self.mesh.cell_lanes

    @property
    def vehicles(self) -> Floats:
        return self.density * self.mesh.lane_km


def _row_of(emitted: Floats, pollutant: str) -> Floats:
    row = list(POLLUTANTS).index(pollutant)
    return emitted[row] if row < len(emitted) else np.zeros(emitted.shape[1])


def between(earlier: Frame, later: Frame, time_s: float) -> Frame:
    """The frame inside a step. Fluxes hold for a whole step, so the density here is exact."""
    weight = (time_s - earlier.time_s) / (later.time_s - earlier.time_s)

    def blend(name: str, weight: float | Floats = weight) -> Floats:
        start = getattr(earlier, name)
        return start + weight * (getattr(later, name) - start)

    density = blend("density")
    by_vehicles = np.divide(
        weight * later.density, density, where=density > 0, out=np.zeros_like(density)
    )
    return Frame(
        time_s,
        earlier.mesh,
        density,
        blend("speed_kmh"),
        blend("drivers", np.minimum(by_vehicles, 1.0)),
        blend("emitted_g_per_h"),
        blend("vehicles_in"),
        blend("vehicles_out"),
        blend("waiting"),
        blend("link_density"),
        blend("link_speed_kmh"),
        blend("link_vehicles_out"),
        signal_lag_s=blend("signal_lag_s"),
        meter_flow=later.meter_flow,
        lorry_m=blend("lorry_m"),
    )
