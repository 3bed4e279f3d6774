"""The steady flows that roads and movements would carry if nothing held traffic back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.models.family import demand
from solver.network.movements import Movement
from solver.network.network import Network
from solver.schema import Road
from solver.schema.quantities import (
    DEFAULT_DRIVERS,
    Schedule,
    change_times_s,
    entries,
    share_at,
    value_at,
)

PEAK_PERIOD_S = 900.0
_MAX_ROUNDS = 5000
_SETTLED = 1e-6


class Flows(NamedTuple):
    """Flows in veh/h. A movement that nobody takes has 0."""

    roads: dict[str, float]  # with the trips that start on them
    movements: dict[Movement, float]  # without those that end before the junction
    drivers: dict[str, float]  # each road's mean θ


class Load(NamedTuple):
    flow: float  # veh/h
    capacity: float  # for the drivers who make up that flow


def steady_flows(network: Network, from_s: float, to_s: float) -> Flows:
    """Return the mean flows between two times, as if traffic took no time to pass through.

    Sources and trips that start are passed on by the turning shares until they settle. Events are
    not applied.
    """
    times_s = [from_s, *(time_s for time_s in demand_changes_s(network) if from_s < time_s < to_s)]
    weights = np.diff([*times_s, to_s]) / (to_s - from_s)
    feeds = [[_feed(network, road, t) for t in times_s] for road in network.roads.values()]
    return _spread(network, np.reshape(feeds, (-1, len(times_s), 2)), times_s, weights)


def demand_changes_s(network: Network) -> list[float]:
    """Return 0 s, and every time at which an inflow, its drivers or a share changes."""
    shares: list[Schedule] = []
    for node in network.nodes.values():
        for row in node.turns.values():
            shares += row.values()
    shares += [road.trips_end for road in network.roads.values()]
    shares += [node.source.drivers for node in network.nodes.values() if node.source]
    return change_times_s([*_inflows(network), *shares])


def busiest_period(network: Network, duration_s: float) -> tuple[float, float]:
    """Return the start and end of the quarter hour in which most traffic sets off.

    In a run shorter than an hour it is a quarter of the run.
    """
    span_s = min(PEAK_PERIOD_S, duration_s / 4)
    times_s = [time_s for time_s in change_times_s(_inflows(network)) if time_s < duration_s]
    fed = [r for r in network.roads.values() if r.trips_start or network.nodes[r.start].source]
    rates = [sum(_feed(network, road, time_s)[0] for road in fed) for time_s in times_s]
    edges_s = np.array([*times_s, duration_s])
    counts = np.append(0.0, np.cumsum(np.diff(edges_s) * rates))
    starts_s = np.unique(np.clip([edges_s, edges_s - span_s], 0.0, duration_s - span_s))
    entered = np.interp(starts_s + span_s, edges_s, counts) - np.interp(starts_s, edges_s, counts)
    start_s = float(starts_s[np.argmax(entered >= entered.max() * (1 - 1e-9))])
    return start_s, start_s + span_s


def design_flows(network: Network, duration_s: float) -> Flows:
    """Return the flows of a run's `busiest_period`, which are what a signal is timed for."""
    return steady_flows(network, *busiest_period(network, duration_s))


def peak_loads(network: Network) -> dict[str, Load]:
    """Return each road's flow and capacity with every inflow at its own peak, all at once."""

    def peak_feed(road: Road) -> tuple[float, float]:
        source = network.nodes[road.start].source
        schedules = [source.inflow if source else 0.0, road.trips_start or 0.0]
        return max(_feed(network, road, time_s) for time_s in change_times_s(schedules))

    feeds = np.reshape([*map(peak_feed, network.roads.values())], (-1, 1, 2))
    flows = _spread(network, feeds, [0.0], np.ones(1))
    return {
        id: Load(flows.roads[id], network.capacity(road, flows.drivers[id]))
        for id, road in network.roads.items()
    }


def _inflows(network: Network) -> list[Schedule]:
    sources = [node.source.inflow for node in network.nodes.values() if node.source]
    return sources + [road.trips_start for road in network.roads.values() if road.trips_start]


def _feed(network: Network, road: Road, time_s: float) -> tuple[float, float]:
    """The flow that joins at a road's start, and that flow times its drivers' θ."""
    trips = value_at(road.trips_start, time_s, before_first=0.0) if road.trips_start else 0.0
    source = network.nodes[road.start].source
    if source is None:
        return trips, trips * DEFAULT_DRIVERS
    inflow, drivers = source.inflow_at(time_s), source.drivers_at(time_s)
    if source.kind == "density":
        share_of_jam = inflow / network.model.jam_density
        inflow = network.flow_scale(road) * demand(network.family(road), share_of_jam, drivers)
    return inflow + trips, inflow * drivers + trips * DEFAULT_DRIVERS


def _spread(network: Network, feeds: Floats, times_s: Sequence[float], weights: Floats) -> Flows:
    """Propagate the inflows through the turning shares, and average the flows over time.

    `feeds` is indexed by road, by time, and by the two values that `_feed` returns.
    """
    index = {id: number for number, id in enumerate(network.roads)}
    movements, shares = _movement_shares(network, times_s)
    origins = np.array([index[movement.road] for movement in movements], int)
    inner = np.flatnonzero([bool(movement.onto) for movement in movements])
    targets = np.array([index[movements[number].onto] for number in inner], int)
    carried = feeds
    for _ in range(_MAX_ROUNDS):
        earlier, carried = carried, feeds.copy()
        np.add.at(carried, targets, earlier[origins[inner]] * shares[inner, :, None])
        if np.abs(carried - earlier).max(initial=0.0) < _SETTLED:
            break
    flows, mixes = (carried[..., 0] @ weights).tolist(), (carried[..., 1] @ weights).tolist()
    turning = (carried[origins, :, 0] * shares) @ weights
    return Flows(
        dict(zip(index, flows, strict=True)),
        dict(zip(movements, turning.tolist(), strict=True)),
        {id: mixes[i] / flows[i] if flows[i] else DEFAULT_DRIVERS for id, i in index.items()},
    )


def _movement_shares(network: Network, times_s: Sequence[float]) -> tuple[list[Movement], Floats]:
    """Every movement, and the share of its road's traffic that takes it at each time."""
    movements, rows = [], []
    for road in network.roads.values():
        node = network.nodes[road.end]
        going_on = np.array([1 - share_at(road.trips_end, time_s) for time_s in times_s])
        by_time = [{"": 1.0}] if not network.is_junction(node) else [network.shares(node, road)]
        if any(len(entries(share)) > 1 for share in node.turns.get(road.id, {}).values()):
            by_time = [network.shares(node, road, time_s) for time_s in times_s]
        for onto_id in by_time[0]:
            movements.append(Movement(road.id, onto_id))
            rows.append(going_on * [shares[onto_id] for shares in by_time])
    return movements, np.reshape(rows, (-1, len(times_s)))
