"""Flow, capacity, delay, queues and stops for each movement and lane group of every junction.

All are means over the whole run. *Delay* is what the simulation gives on the approach, with the
wait outside the network if traffic enters there. *Control delay* adds what a steady fluid leaves
out, by the Highway Capacity Manual's formulas: random (overflow) queues, and slowing for a sign.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.jit import TINY
from solver.network.movements import Movement
from solver.network.right_of_way import right_of_way
from solver.scenario import Scenario
from solver.scenario.mesh import Mesh
from solver.simulation.readout import LaneTotals

# The control delays in seconds at which levels of service A to E end.
SIGNAL_LEVELS_S = (10, 20, 35, 55, 80)
SIGN_LEVELS_S = (10, 15, 25, 35, 50)

_SLOWING_FOR_A_SIGN_S = 5.0


class Performance(NamedTuple):
    flow: float  # veh/h that passed
    demand: float  # veh/h that arrived
    capacity: float  # veh/h
    v_c: float  # demand over capacity
    delay_s: float  # per vehicle
    control_delay_s: float
    level_of_service: str
    mean_queue: float  # vehicles
    longest_queue: float  # a movement's is that of the lane group it waits in
    stops: float  # per vehicle. Slowing down counts as part of one

    @property
    def overflow_delay_s(self) -> float:
        """What control delay adds to the simulated delay."""
        return self.control_delay_s - self.delay_s


class MovementResult(NamedTuple):
    node: str
    movement: Movement
    performance: Performance


class LaneGroupResult(NamedTuple):
    node: str
    road: str
    group: int  # its place in `movements.lane_groups`
    lanes: int
    to: tuple[str, ...]  # the roads that its traffic takes
    performance: Performance


class NodeResults(NamedTuple):
    movements: list[MovementResult]
    lane_groups: list[LaneGroupResult]


class LaneLoads(NamedTuple):
    """One value per link of the mesh, in veh/h; 0 unless it ends at a junction's stop line."""

    demand: Floats
    capacity: Floats


def lane_loads(mesh: Mesh, lanes: LaneTotals, duration_s: float) -> LaneLoads:
    """Each lane group's demand and capacity. A shared lane has its movements' harmonic mean."""
    count, hours = len(mesh.link_road), duration_s / 3600
    is_counted = mesh.ends_road[lanes.link] & (lanes.onto >= 0)
    link, weights = lanes.link[is_counted], lanes.vehicles[is_counted] + 1e-9
    busy_h = weights / np.maximum(lanes.capacity_vehicles[is_counted] / hours, 1e-9)
    capacity = np.bincount(link, weights, count) / np.maximum(
        np.bincount(link, busy_h, count), TINY
    )
    arrived = lanes.vehicles_in[mesh.first_links] + lanes.outside
    demand = _passed_on(mesh, lanes, arrived[mesh.link_road], adding=False) / hours
    return LaneLoads(np.where(capacity > 0, demand, 0.0), capacity)


def overflow_delay_s(
    demand: Floats, capacity: Floats, hours: float, is_signal: bool = True
) -> Floats:
    """The delay per vehicle from random (overflow) queues.

    This is the manual's incremental delay, 900·T·(X − 1 + √((X − 1)² + kX/cT)) with k = 4 at a
    signal and 8 at a sign, less the steady growth of a queue above capacity, which is simulated.
    """
    capacity = np.maximum(capacity, 1.0)
    x = demand / capacity
    randomness = (4 if is_signal else 8) * x / (capacity * hours)
    return 900 * hours * (np.sqrt((x - 1) ** 2 + randomness) - np.abs(x - 1))


def level_of_service(control_delay_s: float, v_c: float, is_signal: bool) -> str:
    """The manual's grade from A to F. Demand above capacity is always F."""
    levels_s = SIGNAL_LEVELS_S if is_signal else SIGN_LEVELS_S
    return "F" if v_c > 1 else "ABCDEF"[bisect_left(levels_s, control_delay_s)]


def node_results(scenario: Scenario, mesh: Mesh, lanes: LaneTotals, queues: Floats) -> NodeResults:
    """Tabulate a finished run that counted by movement. `queues` is `QueueSamples.by_link`."""
    longest = _passed_on(mesh, lanes, queues, adding=True).max(axis=1, initial=0.0)
    return _Tabulator(scenario, mesh, lanes, longest).results()


def _passed_on(mesh: Mesh, lanes: LaneTotals, values: Floats, adding: bool) -> Floats:
    """Share each link's value among the links that it splits into, in proportion to their flow.

    With `adding`, a link's share is added to its own value. Otherwise it replaces that value.
    """
    values = values.copy()
    for links in mesh.link_trees:
        for link in links[1:]:
            siblings = [other.number for other in links if other.parent == link.parent]
            share = (lanes.vehicles_in[link.number] + TINY) / (
                lanes.vehicles_in[siblings] + TINY
            ).sum()
            own = values[link.number] if adding else 0.0
            values[link.number] = own + share * values[link.parent]
    return values


class _ResultPart(NamedTuple):
    """The traffic of one movement in one lane group, as totals that can be summed."""

    passed: float  # vehicles
    demand: float  # veh/h
    capacity: float
    delay_s: float  # of all its vehicles
    extra_delay_s: float  # that control delay adds
    stops: float
    longest_queue: float


class _Tabulator:
    """Splits each lane group's totals among its movements, and sums them by either."""

    def __init__(self, scenario: Scenario, mesh: Mesh, lanes: LaneTotals, longest: Floats) -> None:
        self._scenario, self._mesh, self._lanes, self._longest = scenario, mesh, lanes, longest
        self._hours = scenario.simulation.duration_s / 3600
        self._loads = lane_loads(mesh, lanes, scenario.simulation.duration_s)
        delay_s = lanes.delay_s.copy()
        delay_s[mesh.first_links] += lanes.outside_s
        self._delay_s = _passed_on(mesh, lanes, delay_s, adding=True)
        self._stops = _passed_on(mesh, lanes, lanes.stops, adding=True)
        self._connections: dict[int, list[int]] = {}
        for number in np.flatnonzero(mesh.ends_road[lanes.link] & (lanes.onto >= 0)).tolist():
            self._connections.setdefault(int(lanes.link[number]), []).append(number)

    def results(self) -> NodeResults:
        network, found = self._scenario.network, NodeResults([], [])
        for node in filter(network.is_junction, self._scenario.nodes):
            yielding = set() if node.signal else set(right_of_way(network, node))
            by_movement: dict[Movement, list[_ResultPart]] = {}
            for road in network.incoming[node.id]:
                links = [
                    each
                    for each in self._mesh.links_of(road.id)
                    if each.number in self._connections
                ]
                for link in sorted(links, key=lambda link: link.group):
                    parts = self._parts(node.id, road.id, link.number, yielding)
                    to = tuple(movement.onto for movement in parts)
                    performance = self._added([*parts.values()], bool(node.signal))
                    found.lane_groups.append(
                        LaneGroupResult(node.id, road.id, link.group, link.lanes, to, performance)
                    )
                    for movement, part in parts.items():
                        by_movement.setdefault(movement, []).append(part)
            found.movements.extend(
                MovementResult(node.id, movement, self._added(parts, bool(node.signal)))
                for movement, parts in by_movement.items()
            )
        return found

    def _parts(
        self, node_id: str, road_id: str, link: int, yielding: set[Movement]
    ) -> dict[Movement, _ResultPart]:
        lanes, node = self._lanes, self._scenario.network.nodes[node_id]
        demand, capacity = self._loads.demand[link], self._loads.capacity[link]
        overflow_s = float(overflow_delay_s(demand, capacity, self._hours, bool(node.signal)))
        slowing_s = _SLOWING_FOR_A_SIGN_S
        if node.control == "roundabout":  # where only those who must wait slow down
            slowing_s *= min(demand / max(capacity, TINY), 1.0)
        numbers = self._connections[link]
        weights = lanes.vehicles[numbers] + TINY
        parts = {}
        for number, share in zip(numbers, weights / weights.sum(), strict=True):
            movement = Movement(road_id, self._scenario.roads[lanes.onto[number]].id)
            extra_s = 0.0
            if node.signal:
                extra_s = overflow_s
            elif movement in yielding:
                extra_s = overflow_s + slowing_s
            parts[movement] = _ResultPart(
                lanes.vehicles[number],
                share * demand,
                share * capacity,
                share * self._delay_s[link] + lanes.waiting_s[number],
                share * demand * self._hours * extra_s,
                share * self._stops[link] + lanes.junction_stops[number],
                self._longest[link],
            )
        return parts

    def _added(self, parts: list[_ResultPart], is_signal: bool) -> Performance:
        passed, demand, capacity, delay_s, extra_s, stops, _ = np.sum(parts, axis=0).tolist()
        vehicles = max(demand * self._hours, 1e-9)
        v_c = 0.0
        if capacity > 1e-6:
            v_c = demand / capacity
        elif demand > 1e-6:
            v_c = math.inf
        control_delay_s = (delay_s + extra_s) / vehicles
        return Performance(
            passed / self._hours,
            demand,
            capacity,
            v_c,
            delay_s / vehicles,
            control_delay_s,
            level_of_service(control_delay_s, v_c, is_signal),
            delay_s / self._hours / 3600,
            float(max(part.longest_queue for part in parts)),
            stops / vehicles,
        )
