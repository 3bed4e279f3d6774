"""Single vehicles followed along a route.

Nobody overtakes within a lane group, so a vehicle keeps its number all along a road, and passes a
place when the cumulative count there reaches that number. The scheme smears the front of a platoon
ahead of itself, so a vehicle is also held to the speed limit and to red lights.

A time of −∞ means before the sample began or before joining the route, and +∞ after it ended.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.analysis.space_time import RoadSample, SpaceTime
from solver.arrays import Floats

_PLACES = 300
# A count that only creeps up on a number, as a road drains, has reached it when this near.
_NEAR = 1e-6


class Trajectories(NamedTuple):
    """When each of some vehicles passes each of some places."""

    x_m: Floats
    time_s: Floats  # a row for each vehicle and a column for each place
    every: float  # vehicles from one line to the next


def trajectories(sample: SpaceTime, about: int = 30) -> Trajectories:
    """Evenly spaced vehicles that stay on the route, and others where traffic joins it."""
    time_s = sample.time_s
    busiest = max(leg.numbers[-1, 0] - leg.numbers[0, -1] for leg in sample.legs)
    every = float(max(math.ceil(busiest / about), 1))
    spacing_m = sample.edges_m[-1] / _PLACES
    places, blocks, arrivals_s = [], [], np.zeros(0)
    for leg in sample.legs:
        numbers = _numbers_on_entry(leg, time_s, arrivals_s)
        if len(numbers) < 3 * about:
            numbers = np.append(numbers, _newcomers(leg, numbers, every))
        arrivals_s = np.pad(
            arrivals_s, (0, len(numbers) - len(arrivals_s)), constant_values=-np.inf
        )
        x_m, passing_s = _follow(leg, time_s, numbers, arrivals_s, spacing_m)
        arrivals_s = passing_s[:, -1]
        places.append(x_m)
        blocks.append(passing_s)
    blocks = [
        np.pad(block, ((0, len(arrivals_s) - len(block)), (0, 0)), constant_values=-np.inf)
        for block in blocks
    ]
    return Trajectories(np.concatenate(places), np.hstack(blocks), every)


def travel_times_s(sample: SpaceTime) -> Floats:
    """Return the time to the end of the route for a vehicle entering at each sampled time."""
    time_s = arrivals_s = sample.time_s
    for leg in sample.legs:
        numbers = _numbers_on_entry(leg, time_s, arrivals_s)
        arrivals_s = _follow(leg, time_s, numbers, arrivals_s, math.inf)[1][:, -1]
    return arrivals_s - time_s


def _numbers_on_entry(leg: RoadSample, time_s: Floats, arrivals_s: Floats) -> Floats:
    return np.interp(arrivals_s, time_s, leg.numbers[:, 0], left=-np.inf, right=np.inf)


def _newcomers(leg: RoadSample, carried: Floats, every: float) -> Floats:
    """Numbers for the vehicles that are on this road at some time, where no line comes near."""
    first, last = leg.numbers[0, -1], leg.numbers[-1, 0]
    numbers = every * (np.arange(math.ceil(first / every - 0.5), last / every - 0.5) + 0.5)
    return numbers[np.abs(numbers[:, None] - carried).min(axis=1, initial=np.inf) > 0.7 * every]


def _follow(
    leg: RoadSample, time_s: Floats, numbers: Floats, arrivals_s: Floats, spacing_m: float
) -> tuple[Floats, Floats]:
    """Places along the leg, and when each vehicle passes them. The end is there twice: reaching
    the stop line, and crossing it."""
    edges_m = leg.edges_m
    x_m = np.linspace(edges_m[0], edges_m[-1], int((edges_m[-1] - edges_m[0]) / spacing_m) + 2)
    passing_s = np.empty((len(numbers), len(x_m)))
    for index, place in enumerate(np.interp(x_m, edges_m, np.arange(len(edges_m))).tolist()):
        edge = min(int(place), len(edges_m) - 2)
        counts = leg.lane_numbers[:, edge : edge + 2] @ [edge + 1 - place, place - edge]
        passing_s[:, index] = _time_of(numbers, counts, time_s)
    passing_s[:, 0] = np.where(arrivals_s > -np.inf, arrivals_s, passing_s[:, 0])
    at_limit_s = x_m / leg.top_speed_m_s
    passing_s = np.maximum.accumulate(passing_s - at_limit_s, axis=1) + at_limit_s
    passing_s = np.column_stack([passing_s, _after_red(leg, passing_s[:, -1])])
    return np.append(x_m, x_m[-1]), np.where(passing_s > time_s[-1], np.inf, passing_s)


def _time_of(numbers: Floats, counts: Floats, time_s: Floats) -> Floats:
    """When a cumulative count first reaches each number."""
    counts = np.maximum.accumulate(counts)  # rounding makes a level stretch waver
    return np.interp(numbers - _NEAR, counts, time_s, left=-np.inf, right=np.inf)


def _after_red(leg: RoadSample, time_s: Floats) -> Floats:
    """These times, with any that falls in a red put off until its end."""
    starts_s, ends_s = leg.reds_s.T
    latest_red = np.searchsorted(starts_s + leg.clearing_s, time_s)
    return np.maximum(time_s, np.append(-np.inf, ends_s)[latest_red])
