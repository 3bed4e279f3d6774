"""Counted against simulated flows, with the GEH statistic."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gsomviewer.formats.counts.counted_flows import ArmTurn, CountedFlows
from gsomviewer.formats.tables.cells import listed
from solver.analysis.movement_results import lane_loads
from solver.network.junctions import junctions_of
from solver.network.movements import Movement, turn_word
from solver.network.names import approach_label
from solver.network.network import Network, Route
from solver.scenario import Scenario
from solver.simulation import Run

GOOD_GEH = 5.0
POOR_GEH = 10.0
_AT_CAPACITY = 0.97
COMPARISON_HEADINGS = ("At", "Traffic", "Counted", "Simulated", "GEH")


class ComparedFlow(NamedTuple):
    """One count beside the simulation, both in cars an hour over the counted period."""

    node: str  # the junction or source where it was counted
    road: str
    onto: str  # empty where the count is of the whole road
    label: str
    counted: float
    simulated: float
    cause: str = ""  # what holds traffic back in the run, where much less passes than was counted
    junction: str = ""  # the name and id of the whole junction that the node is part of

    @property
    def geh(self) -> float:
        return geh(self.simulated, self.counted)

    def texts(self) -> tuple[str, ...]:
        flows = f"{self.counted:,.0f}", f"{self.simulated:,.0f}"
        return self.junction or self.node, self.label, *flows, f"{self.geh:.1f}"


def geh(simulated: float, counted: float) -> float:
    """√(2(M − C)²/(M + C)) for two flows in veh/h."""
    total = simulated + counted
    return math.sqrt(2 * (simulated - counted) ** 2 / total) if total > 0 else 0.0


def summary(flows: list[ComparedFlow], counted: CountedFlows) -> str:
    good = sum(flow.geh < GOOD_GEH for flow in flows)
    text = f"GEH is below {GOOD_GEH:g} for {good} of {len(flows)} counted flows."
    text += "".join(f" {cause}" for cause in dict.fromkeys(f.cause for f in flows if f.cause))
    if not all(map(counted.is_flow, counted.routes)):
        text += " The turns give only shares, so they are scaled to the simulated approaches."
    return text


class _Point(NamedTuple):
    """Where traffic is measured: at a road's start, or at its end and perhaps by its next road."""

    road: str
    at_end: bool = True
    onto: str = ""


class _ComparedPlace(NamedTuple):
    """The first fields of a `ComparedFlow`."""

    node: str
    road: str
    onto: str
    label: str


def compare(
    scenario: Scenario, counted: CountedFlows, stop: Callable[[], bool] = bool
) -> list[ComparedFlow] | None:
    """Run a scenario and hold it against the counts, or give None once told to stop.

    A run does not follow cars through a junction of several nodes, so that is compared by its
    entries and exits unless each turn has a stretch of its own, as it has with slip roads.
    Where only the proportions of turns are known, they are scaled to the simulated approaches.
    Counts on roads that the scenario no longer has are passed over.
    """
    network, run = scenario.network, Run(scenario, by_movement=True)
    steps = max(run.step_at(counted.end_s), 1) if counted.is_timed else run.clock.steps
    if any(stop() for _ in run.strides_to(steps)):
        return None
    end_s = run.time_of(steps)
    hours = np.diff(np.minimum(counted.edges_s, end_s) if counted.is_timed else [0, end_s]) / 3600
    # A break between a morning's and an evening's counts is no part of the counted period.
    counted_h = float(hours[counted.counted_s > 0].sum()) or end_s / 3600
    passed = _passed(run, end_s)
    vehicles = {
        route: float(np.nan_to_num(flows) @ hours)
        for route, flows in counted.routes.items()
        if network.roads.keys() >= set(route)
    }
    if not counted.turns_are_flows:
        vehicles = _scaled_to_approaches(vehicles, passed)
    flows = []
    for place, points in _places(network, vehicles, counted).items():
        count, simulated = sum(points.values()), sum(passed[point] for point in points)
        if count or simulated > 1e-6 or not place.onto:
            title = junctions_of(network).title_at(place.node)
            flows.append(
                ComparedFlow(*place, count / counted_h, simulated / counted_h, junction=title)
            )
    short = {flow for flow in flows if flow.geh >= GOOD_GEH and flow.simulated < flow.counted}
    cause = _bottlenecks(run, end_s) if short else ""
    return [flow._replace(cause=cause) if flow in short else flow for flow in flows]


def _bottlenecks(run: Run, end_s: float) -> str:
    """A sentence on the stop lines that are at capacity, or else the sources that are."""
    network, roads = run.scenario.network, run.scenario.roads
    demand, capacity = lane_loads(run.mesh, run.lane_totals(), end_s)
    full = sorted(np.flatnonzero(demand > _AT_CAPACITY * capacity), key=lambda link: -demand[link])
    if held := [roads[run.mesh.link_road[link]] for link in full]:
        places = listed((f"{approach_label(network, road)} at {road.end}" for road in held), 3)
        return f"The lanes of {places} are at capacity: check their number and their green."
    waiting = zip(run.scenario.nodes, run.frame_at(end_s).waiting, strict=True)
    if sources := [node.id for node, vehicles in waiting if vehicles >= 1]:
        return f"Traffic waits outside at {listed(sources, 3)}, since the roads cannot take it all."
    return ""


def _scaled_to_approaches(
    vehicles: Mapping[Route, float], passed: Mapping[_Point, float]
) -> dict[Route, float]:
    turns = {route: count for route, count in vehicles.items() if len(route) > 1 and count}
    approaches: dict[str, float] = defaultdict(float)
    for route, count in turns.items():
        approaches[route[0]] += count
    return {
        **vehicles,
        **{r: n * passed[_Point(r[0])] / approaches[r[0]] for r, n in turns.items()},
    }


def _places(
    network: Network, vehicles: Mapping[Route, float], counted: CountedFlows
) -> dict[_ComparedPlace, dict[_Point, float]]:
    """The counts at the points where a run can be measured, under the line that each is part of."""
    own = _own_points(vehicles, counted)
    inner_nodes = {network.roads[id].end for r in vehicles if len(r) > 2 for id in r[:-1]}
    places: dict[_ComparedPlace, dict[_Point, float]] = defaultdict(lambda: defaultdict(float))
    of_turn: dict[ArmTurn, _ComparedPlace] = {}
    links: dict[_ComparedPlace, dict[_Point, float]] = {}
    for route, count in vehicles.items():
        road = network.roads[route[0]]
        if len(route) == 1:
            point = _Point(road.id, network.is_junction(network.nodes[road.start]))
            links[_place(network, point)] = {point: count}
        elif route in own:
            turn = counted.turns[route]
            place = of_turn.setdefault(
                turn, _ComparedPlace(turn.junction, road.id, route[-1], turn.label)
            )
            places[place][own[route]] += count
        elif count or route not in counted.turns or not own:
            ends = [_Point(road.id), _Point(route[-1], at_end=False)]
            for point in ends if road.end in inner_nodes else [_Point(road.id, onto=route[1])]:
                places[_place(network, point)][point] += count
    return places | links


def _own_points(vehicles: Mapping[Route, float], counted: CountedFlows) -> dict[Route, _Point]:
    """Where each turn is alone, at the junctions where that holds for all of them."""
    turns = {route: turn for route, turn in counted.turns.items() if route in vehicles}
    takers: dict[tuple[str, str], set[ArmTurn]] = defaultdict(set)
    for route, turn in turns.items():
        for step in pairwise(route) if vehicles[route] else ():
            takers[step].add(turn)
    own = {
        route: _Point(road_id, onto=onto_id)
        for route, turn in turns.items()
        for road_id, onto_id in pairwise(route)
        if takers[road_id, onto_id] <= {turn}
    }
    mixed = {turn.junction for route, turn in turns.items() if route not in own and vehicles[route]}
    return {route: point for route, point in own.items() if turns[route].junction not in mixed}


def _passed(run: Run, time_s: float) -> dict[_Point, float]:
    """The vehicles so far at every point, without the trips that start or end on its road."""
    network, roads = run.scenario.network, run.scenario.roads
    lanes, frame = run.lane_totals(), run.frame_at(time_s)
    passed: dict[_Point, float] = defaultdict(float)
    for index, road in enumerate(roads):
        if not network.is_junction(network.nodes[road.start]):
            passed[_Point(road.id, at_end=False)] = float(frame.vehicles_in[index])
        if not network.is_junction(network.nodes[road.end]):
            passed[_Point(road.id)] = float(frame.vehicles_out[index])
    for number in np.flatnonzero(run.mesh.ends_road[lanes.link] & (lanes.onto >= 0)):
        id, onto = roads[run.mesh.link_road[lanes.link[number]]].id, roads[lanes.onto[number]].id
        for point in (_Point(id), _Point(id, onto=onto), _Point(onto, at_end=False)):
            passed[point] += float(lanes.vehicles[number])
    return passed


def _place(network: Network, point: _Point) -> _ComparedPlace:
    road = network.roads[point.road]
    if point.at_end:
        label = junctions_of(network).approach_label(network, road)
    else:
        label = f"onto {junctions_of(network).exit_label(network, road)}"
    if point.onto:
        label += f", {turn_word(network, Movement(road.id, point.onto))}"
    return _ComparedPlace(road.end if point.at_end else road.start, road.id, point.onto, label)
