"""A whole run's cells, sampled over time."""

import math
from dataclasses import dataclass

import numpy as np

from solver import limits
from solver.arrays import Floats
from solver.errors import InputError
from solver.scenario.scenario import ROUNDING, Scenario
from solver.simulation.results import Frame
from solver.simulation.run import Run

_TRAFFIC = ("density", "speed_kmh", "flow", "drivers")


@dataclass(frozen=True, eq=False)
class Fields:
    """Every cell over a run. The last five arrays have a row per time and a column per cell.

    Attributes:
        time_s: The sampled times.
        road: Each cell's road id.
        x_m: Each cell's centre, from the start of its road.
        density: In veh/km per lane.
        speed_kmh: The actual speed, which is 0 where a red light holds the traffic.
        flow: In veh/h over all lanes.
        drivers: θ, from 0 for the slowest to 1 for the fastest.
        nox_g_per_h: What the whole cell emits.
    """

    time_s: Floats
    road: np.ndarray
    x_m: Floats
    density: Floats
    speed_kmh: Floats
    flow: Floats
    drivers: Floats
    nox_g_per_h: Floats
    # Only with a fleet.
    co2_g_per_h: Floats | None = None
    pm_g_per_h: Floats | None = None
    fuel_g_per_h: Floats | None = None


def cell_quantities(scenario: Scenario) -> tuple[str, ...]:
    """The names of what `cell_values` gives, which are those of `Fields`."""
    pollutants = scenario.pollutants if scenario.fleet else ("nox",)
    return *_TRAFFIC, *(f"{key}_g_per_h" for key in pollutants)


def cell_values(scenario: Scenario, frame: Frame) -> list[Floats]:
    """Each of `cell_quantities` in every cell."""
    pollutants = scenario.pollutants if scenario.fleet else ("nox",)
    return [*(getattr(frame, name) for name in _TRAFFIC), *map(frame.g_per_h, pollutants)]


def sample_times_s(run: Run, every_s: float | None) -> Floats:
    """From 0 at this interval, or at every step, and then the final time."""
    duration_s = run.clock.duration_s
    if every_s is None:
        every_s = run.clock.step_s
    if not (math.isfinite(every_s) and every_s > 0):
        raise InputError(f"The sampling interval must be above 0 s, not {every_s:g}.")
    intervals = duration_s / every_s
    if (intervals + 1) * max(len(run.mesh), 1) > limits.MAX_SAMPLES:
        raise InputError(
            f"Sampling {len(run.mesh):,} cells every {every_s:g} s is past the limit of "
            f"{limits.MAX_SAMPLES:,} samples. Sample less often."
        )
    count = max(math.ceil(intervals - ROUNDING), 1)
    return np.append(np.arange(count) * float(every_s), duration_s)


def sample_fields(run: Run, every_s: float | None) -> Fields:
    times_s = sample_times_s(run, every_s)
    values = np.empty((len(cell_quantities(run.scenario)), len(times_s), len(run.mesh)))
    for row, time_s in enumerate(times_s.tolist()):
        frame = run.frame_at(time_s)
        values[:, row] = cell_values(run.scenario, frame)
    road_ids = np.array(list(run.mesh.road_index), dtype=object)
    return Fields(times_s, road_ids[run.mesh.road_of], run.mesh.x_m, *values)
