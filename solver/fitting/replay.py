"""The three-detector test: a road driven by its end stations, and scored on those between."""

import math
from typing import NamedTuple

import numpy as np

from solver.analysis.detectors import Detector, Readings, read_detectors
from solver.analysis.measurements import Measurements, bridged
from solver.arrays import Floats
from solver.fitting.diagram import PARAMETERS, Diagram
from solver.progress import Check, never_cancelled
from solver.scenario import Scenario
from solver.schema import SpeedExit
from solver.schema.quantities import DEFAULT_DRIVERS, Schedule

ROAD, ENTRY, EXIT = "road", "First", "Last"

_KEPT = ("name", "description", "driving_side", "fleet")
_CELLS, _MIN_CELLS, _SHORTEST_CELL_M = 64, 4, 20.0
_USUAL_MAX_STEPS = 400_000
_COURANT_NUMBER = 0.9
_SAMPLE_EVERY_S, _MAX_SAMPLES = 10.0, 3  # in an interval
_BUSY_LANE_FLOW = 2100.0
_BUSY_PERIOD_S = 900.0


class Score(NamedTuple):
    """Mean absolute speed errors at the intermediate stations."""

    error_kmh: float
    interpolation_kmh: float  # of a straight line between the end stations' speeds

    @property
    def ratio(self) -> float | None:
        return self.error_kmh / self.interpolation_kmh if self.interpolation_kmh > 1e-9 else None


def likely_lanes(data: Measurements) -> int:
    """The fewest lanes that could carry a typical station's busiest quarter of an hour."""
    width = min(math.ceil(_BUSY_PERIOD_S / data.interval_s), len(data.flow))
    flows = (bridged(flow) for flow in data.flow.T if not np.isnan(flow).all())
    busiest = np.median(
        [np.convolve(flow, np.ones(width) / width, "valid").max() for flow in flows]
    )
    return min(max(math.ceil(busiest / _BUSY_LANE_FLOW), 1), 20)


class RoadReplay:
    """Makes and runs the scenarios of one road's measurements."""

    def __init__(self, data: Measurements, lanes: int) -> None:
        self.data, self.lanes = data, lanes
        self.length_m = round(float(data.position_m[-1]), 3)
        self._entry_kmh, self._exit_kmh = (bridged(data.speed_kmh[:, end]) for end in (0, -1))
        self._exit = SpeedExit(speed_kmh=self._schedule(self._exit_kmh.round(2)))
        is_standing = data.speed_kmh[:, 0] == 0
        density = np.where(is_standing, PARAMETERS["jam_density"].most, data.density[:, 0] / lanes)
        self._entry_density = bridged(density)
        top_m_s = PARAMETERS["speed_kmh"].most / 3.6
        cell_m = max(_SHORTEST_CELL_M, data.duration_s * top_m_s / _USUAL_MAX_STEPS)
        cells = min(max(int(self.length_m / cell_m), _MIN_CELLS), _CELLS)
        self._cell_m = math.floor(100 * self.length_m / cells) / 100

    def scenario(self, diagram: Diagram, like: Scenario | None = None) -> Scenario:
        """One road, fed at the first station's density and leaving at the last one's speed.

        It takes its name, description, side and fleet from `like`.
        """
        model, drivers = diagram.model, self._drivers(diagram)
        density = np.minimum(self._entry_density.round(2), model.jam_density)
        source = {"density": self._schedule(density), "drivers": self._schedule(drivers)}
        road = {"id": ROAD, "name": "Measured road", "from": ENTRY, "to": EXIT, "lanes": self.lanes}
        road["detectors_m"] = self.data.position_m.round(3).tolist()
        return Scenario.checked(
            {
                **({key: getattr(like, key) for key in _KEPT} if like else {}),
                "model": model,
                "simulation": {
                    "duration_s": self.data.duration_s,
                    "cell_m": self._cell_m,
                    "courant_number": _COURANT_NUMBER,
                },
                "nodes": [
                    {"id": ENTRY, "at": (0.0, 0.0), "source": source},
                    {"id": EXIT, "at": (self.length_m, 0.0), "exit": self._exit},
                ],
                "roads": [road | {"initial": self._initial(diagram, float(drivers[0]))}],
            }
        )

    def suits(self, scenario: Scenario) -> bool:
        """Whether a scenario is still this road alone, over this period."""
        shape = [(r.id, r.start, r.lanes) for r in scenario.roads[:2]], scenario.lengths_m
        is_as_long = scenario.simulation.duration_s == self.data.duration_s
        return is_as_long and shape == ([(ROAD, ENTRY, self.lanes)], (self.length_m,))

    def is_source_of(self, scenario: Scenario) -> bool:
        """Whether a scenario was made from these measurements, with any number of lanes."""
        end = scenario.network.nodes.get(EXIT)
        if end is None or end.exit != self._exit:
            return False
        return self.with_lanes_of(scenario).suits(scenario)

    def with_lanes_of(self, scenario: Scenario) -> "RoadReplay":
        road = scenario.network.roads.get(ROAD)
        return RoadReplay(self.data, road.lanes) if road and road.lanes != self.lanes else self

    def diagram_of(self, scenario: Scenario) -> Diagram:
        """The diagram of a scenario that this replay `suits`."""
        network, road = scenario.network, scenario.roads[0]
        source = network.nodes[ENTRY].source
        model = scenario.model.replace(
            speed_kmh=network.speed_kmh(road), saturation_flow=network.saturation_flow(road)
        )
        return Diagram.of(model, source.drivers_at(0.0) if source else DEFAULT_DRIVERS)

    def run(self, scenario: Scenario, check: Check = never_cancelled) -> Readings:
        """Simulate the stations' readings."""
        interval_s = self.data.interval_s
        detectors = [Detector(ROAD, at_m) for at_m in self.data.position_m.tolist()]
        samples = min(math.ceil(interval_s / _SAMPLE_EVERY_S), _MAX_SAMPLES)
        return read_detectors(scenario, detectors, interval_s, samples, check)

    def speed_errors(self, speed_kmh: Floats) -> Floats:
        """Absolute errors by interval and intermediate station, with NaN for any gap."""
        measured = self.data.speed_kmh
        is_driven = ~np.isnan(measured[:, [0, -1]]).any(axis=1, keepdims=True)
        return np.where(is_driven, abs(speed_kmh - measured)[:, 1:-1], np.nan)

    def score(self, readings: Readings, intervals: slice) -> Score | None:
        """The errors over some intervals, if anything was measured between the ends then."""
        share = self.data.position_m / self.data.position_m[-1]
        straight = np.outer(self._entry_kmh, 1 - share) + np.outer(self._exit_kmh, share)
        errors = [self.speed_errors(each)[intervals] for each in (readings.speed_kmh, straight)]
        if np.isnan(errors[0]).all():
            return None
        return Score(*(float(np.nanmean(each)) for each in errors))

    def _schedule(self, values: Floats) -> Schedule:
        changes = np.flatnonzero(np.diff(values, prepend=np.nan))
        if len(changes) == 1:
            return float(values[0])
        times_s = (changes * self.data.interval_s).round(6)
        return tuple(zip(times_s.tolist(), values[changes].tolist(), strict=True))

    def _drivers(self, diagram: Diagram) -> Floats:
        """The entering θ per interval. ARZ takes w = v + ρ from the data, to differ from LWR."""
        model = diagram.model
        if model.kind != "arz" or model.slow_fraction == 1:
            return np.full(len(self._entry_kmh), diagram.drivers)
        w = self._entry_kmh / model.speed_kmh + self._entry_density / model.jam_density
        return np.clip((w - model.slow_fraction) / (1 - model.slow_fraction), 0, 1).round(3)

    def _initial(self, diagram: Diagram, drivers: float) -> list[dict[str, float]]:
        """Initial densities: the entry's, changing linearly to that of any queue at the exit."""
        model, family = diagram.model, diagram.model.family
        jam = model.jam_density_of(drivers)
        first = last = min(float(self._entry_density[0]), jam)
        exit_speed = float(self._exit_kmh[0]) / model.speed_kmh
        if exit_speed < 0.8 * family.speed(family.critical_density(drivers), drivers):
            last = model.jam_density * family.density_at(exit_speed, drivers)
        shares = np.arange(_MIN_CELLS if last != first else 1) / _MIN_CELLS
        return [
            {
                "from_m": round(share * self.length_m, 1),
                "density": min(round(first + (share + 0.5 / _MIN_CELLS) * (last - first), 2), jam),
                "drivers": drivers,
            }
            for share in shares.tolist()
        ]
