"""What loop detectors would measure in a run: flow, speed and occupancy by interval."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.errors import InputError
from solver.progress import Check, never_cancelled
from solver.scenario import Scenario
from solver.scenario.scenario import ROUNDING
from solver.simulation import Frame, Mesh, Run

# A loop is covered while a car of 4.5 m is over any of its 2 m.
COVERED_LENGTH_M = 6.5
MAX_SAMPLES = 1500
MAX_INTERVALS = 100_000
# As `gsomviewer.formats.detectors` reads them.
COLUMNS = ("time_s", "road", "position_m", "flow_veh_h", "speed_kmh", "occupancy_percent")

_INTERVALS_S = (5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0, 86400.0)
_USUAL_INTERVALS, _MAX_OFFERED_INTERVALS = 150, 3000
_EMPTY_DENSITY, _UNSEEN_DENSITY = 1e-9, 1e-3


class Detector(NamedTuple):
    road: str
    at_m: float  # from the start of the road


class Readings(NamedTuple):
    """Each array but `edges_s` has a row for each interval and a column for each detector."""

    detectors: Sequence[Detector]
    edges_s: Floats
    flow: Floats  # veh/h over all lanes
    speed_kmh: Floats  # the space mean, which on an empty road is the limit
    density: Floats  # veh/km per lane

    @property
    def occupancy_percent(self) -> Floats:
        return np.minimum(self.density * COVERED_LENGTH_M / 10, 100.0)

    @property
    def seen_speed_kmh(self) -> Floats:
        """The speed, or NaN where there was no traffic to time."""
        return np.where(self.density > _UNSEEN_DENSITY, self.speed_kmh, np.nan)

    def rows(self) -> Iterator[tuple[object, ...]]:
        """A row of `COLUMNS` for each interval and detector. A time is its interval's start."""
        values = np.stack([self.flow, self.seen_speed_kmh, self.occupancy_percent], -1).round(2)
        for start_s, interval in zip(self.edges_s.tolist(), values.tolist(), strict=False):
            for detector, read in zip(self.detectors, interval, strict=True):
                yield start_s, *detector, *("" if math.isnan(each) else each for each in read)


def detectors_of(scenario: Scenario) -> list[Detector]:
    places_m = scenario.network.detectors_m
    return [Detector(road.id, at_m) for road in scenario.roads for at_m in places_m(road)]


def intervals_to_offer_s(scenario: Scenario) -> list[float]:
    """The round intervals that suit a run's length."""
    duration_s = scenario.simulation.duration_s
    usual_s, least_s = usual_interval_s(scenario), duration_s / _MAX_OFFERED_INTERVALS
    return [each for each in _INTERVALS_S if least_s <= each <= duration_s or each == usual_s]


def usual_interval_s(scenario: Scenario) -> float:
    least_s = scenario.simulation.duration_s / _USUAL_INTERVALS
    return next((each for each in _INTERVALS_S if each >= least_s), _INTERVALS_S[-1])


def read_own_detectors(scenario: Scenario, interval_s: float | None) -> Readings:
    """Run a scenario, and read all its detectors. Raises InputError if that cannot be done."""
    interval_s = usual_interval_s(scenario) if interval_s is None else interval_s
    least_s = scenario.simulation.duration_s / MAX_INTERVALS
    if not least_s <= interval_s < math.inf:
        raise InputError(f"The interval must be at least {least_s:g} s, not {interval_s:g}.")
    if not (detectors := detectors_of(scenario)):
        raise InputError(
            "The scenario has no detectors. Give a road some, as in detectors_m = [50]."
        )
    return read_detectors(scenario, detectors, interval_s)


def read_detectors(
    scenario: Scenario,
    detectors: Sequence[Detector],
    interval_s: float,
    samples: int | None = None,
    check: Check = never_cancelled,
) -> Readings:
    """Run a scenario, and measure its traffic at some places.

    Flow comes from cumulative counts. Speed and density are means over samples.

    Args:
        scenario: What to run.
        detectors: Where to measure.
        interval_s: The length of each interval. The last may be shorter.
        samples: How many to take in an interval. By default one a step, within `MAX_SAMPLES`.
        check: Called often. It cancels by raising.
    """
    run, duration_s = Run(scenario), scenario.simulation.duration_s
    count = max(math.ceil(duration_s / interval_s - ROUNDING), 1)
    edges_s = np.append(np.arange(count) * interval_s, duration_s)
    samples = samples or max(min(math.ceil(interval_s / scenario.step_s), MAX_SAMPLES // count), 1)
    times_s = np.minimum(np.arange(count * samples + 1) * interval_s / samples, duration_s)
    steps = sorted({run.step_at(time_s) for time_s in times_s.tolist()} | {run.clock.steps})
    sampler, rows = _Sampler(run.mesh, detectors), []
    for step in steps:
        for _ in run.strides_to(step):
            check()
        rows.append(sampler.read(run.frame_at(run.time_of(step))))
    numbers, density, speed_kmh = np.array(rows).swapaxes(0, 1)
    time_s = np.array([run.time_of(step) for step in steps])

    def rate(cumulative: Floats) -> Floats:
        at_edges = [np.interp(edges_s, time_s, column) for column in cumulative.T]
        return (np.diff(at_edges) / np.diff(edges_s)).T

    def mean(values: Floats) -> Floats:
        areas = (values[1:] + values[:-1]) / 2 * np.diff(time_s)[:, None]
        return rate(np.pad(areas.cumsum(axis=0), ((1, 0), (0, 0))))

    mean_density = np.maximum(mean(density), 0.0)
    mean_speed_kmh = np.divide(
        mean(density * speed_kmh),
        mean_density,
        mean(speed_kmh),
        where=mean_density > _EMPTY_DENSITY,
    )
    flow = np.maximum(3600 * rate(numbers), 0.0)
    return Readings(detectors, edges_s, flow, mean_speed_kmh, mean_density)


class _Sampler:
    """Reads frames at places that are given as fractional numbers of cells."""

    def __init__(self, mesh: Mesh, detectors: Sequence[Detector]) -> None:
        self._roads = roads = np.array([mesh.road_index[each.road] for each in detectors])
        starts, counts = mesh.starts[roads], mesh.counts[roads]
        along = np.minimum([each.at_m for each in detectors] / mesh.cell_m[roads], counts)
        self._ends, self._places = starts + counts, starts + along
        self._centres = starts + np.clip(along - 0.5, 0, counts - 1)
        self._cells = np.arange(len(mesh), dtype=float)

    def read(self, frame: Frame) -> tuple[Floats, Floats, Floats]:
        """The number of the vehicle at each detector, and the density and speed there."""
        so_far = frame.vehicles.cumsum()
        ahead = so_far[self._ends - 1] - np.interp(self._places - 1, self._cells, so_far)
        ahead += np.maximum(1 - self._places, 0) * so_far[0]  # inside the mesh's very first cell
        return (
            frame.vehicles_out[self._roads] + ahead,
            np.interp(self._centres, self._cells, frame.density),
            np.interp(self._centres, self._cells, frame.speed_kmh),
        )
