"""The traffic along a route over time, in a grid whose size does not grow with the run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.analysis.lorries import lorry_places
from solver.analysis.red_spans import red_spans
from solver.analysis.routes import Route
from solver.arrays import Floats, Integers
from solver.network.movements import Movement, expanded
from solver.node_models.give_way import CLEARING_S
from solver.progress import Check, never_cancelled
from solver.scenario import Scenario
from solver.scenario.event_timeline import version_at
from solver.simulation import Frame, Mesh, Run

MAX_TIMES = 1500
# Every road gets a column, so a route of more roads than this gets fewer times instead.
MAX_COLUMNS = 400
_CLOCK_ROUNDING_S = 1e-6

Reader = Callable[[Frame], Floats]
_ALWAYS_READ: dict[str, Reader] = {
    "density": lambda frame: frame.density,
    "drivers": lambda frame: frame.drivers,
    "speed": lambda frame: frame.speed_kmh,
}


class RoadSample(NamedTuple):
    """One road of the route."""

    road: str
    edges_m: Floats  # of its columns, from the start of the route
    # The number of the vehicle at each edge, a row for each time. Vehicles are numbered in the
    # order in which they leave this road, so each column is a cumulative count.
    numbers: Floats
    # The same for the lanes that the route takes. They count as if all the road's traffic used
    # them, so that a vehicle keeps the number that it entered with, whoever passes it alongside.
    lane_numbers: Floats
    top_speed_m_s: float
    reds_s: Floats  # at its end, for the movement that the route takes
    clearing_s: float  # how far into a red those who waited inside the junction may leave


@dataclass(frozen=True, eq=False)
class SpaceTime:
    """The traffic along a route, on a grid of times and places."""

    scenario: Scenario
    time_s: Floats
    legs: tuple[RoadSample, ...]
    fields: Mapping[str, Floats]  # a row for each time; a column shows the cell in its middle
    lorries_m: Floats  # a row for each time and a column for each lorry; NaN off the route

    @property
    def edges_m(self) -> Floats:
        return np.concatenate([[0.0], *(leg.edges_m[1:] for leg in self.legs)])


def sample_route(
    scenario: Scenario,
    route: Route,
    readers: Mapping[str, Reader] | None = None,
    span_s: tuple[float, float] = (0.0, math.inf),
    max_times: int = MAX_TIMES,
    check: Check = never_cancelled,
) -> SpaceTime:
    """Run a scenario and sample the traffic along a route.

    Args:
        scenario: What to run.
        route: Road ids, in the direction of travel.
        readers: Fields to keep by name, besides density, drivers and speed.
        span_s: The stretch of the run to cover.
        max_times: The most rows that the sample may have.
        check: Called often. It cancels by raising.
    """
    run, readers = Run(scenario), {**_ALWAYS_READ, **(readers or {})}
    mesh = run.mesh
    roads = [mesh.road_index[id] for id in route]
    cuts = _column_cuts(mesh, roads)
    cells = np.concatenate([np.arange(cut[0], cut[-1]) for cut in cuts])
    widths = np.concatenate([np.diff(cut) for cut in cuts])
    firsts = np.cumsum(widths) - widths
    middles, lane_km = cells[firsts + widths // 2], mesh.lane_km[cells]
    steps = _steps(run, span_s, max_times * MAX_COLUMNS // max(len(widths), MAX_COLUMNS))

    fields = {key: np.empty((len(steps), len(widths))) for key in readers}
    vehicles, gone = np.empty((len(steps), len(widths))), np.empty((len(steps), len(roads)))
    in_lanes = np.empty_like(vehicles) if mesh.has_lane_groups else vehicles
    weights = _lane_weights(scenario, mesh, route, run.time_of(steps[len(steps) // 2]))
    places = {node.id: place for place, node in enumerate(scenario.nodes)}
    ends, lags_s = [places[scenario.network.roads[id].end] for id in route], np.empty_like(gone)
    lorries = []
    for row, step in enumerate(steps):
        for _ in run.strides_to(step):
            check()
        frame = run.frame_at(run.time_of(step))
        for key, read in readers.items():
            fields[key][row] = read(frame)[middles]
        vehicles[row] = np.add.reduceat(frame.density[cells] * lane_km, firsts)
        if mesh.has_lane_groups:
            in_lanes[row] = np.add.reduceat(
                mesh.by_cell(frame.link_density * weights)[cells], firsts
            )
        lorries.append(lorry_places(scenario, frame))
        gone[row], lags_s[row] = frame.vehicles_out[roads], frame.signal_lag_s[ends]

    time_s = np.array([run.time_of(step) for step in steps])
    road_ends = np.cumsum([len(cut) - 1 for cut in cuts[:-1]], dtype=int)
    held, held_in_lanes = (np.split(each, road_ends, axis=1) for each in (vehicles, in_lanes))
    legs, start_m = [], 0.0
    for index, (id, onto) in enumerate(pairwise((*route, ""))):
        edges_m = start_m + (cuts[index] - cuts[index][0]) * mesh.cell_m[roads[index]]
        numbers = np.column_stack([held[index], gone[:, index]])[:, ::-1].cumsum(axis=1)[:, ::-1]
        passed = np.cumsum(held[index] - held_in_lanes[index], axis=1)
        lane_numbers = numbers + np.pad(passed, ((0, 0), (1, 0)))
        reds_s = _reds_s(scenario, Movement(id, onto), time_s, lags_s[:, index])
        top_speed_m_s = _top_speed_kmh(scenario, id) / 3.6
        legs.append(
            RoadSample(
                id,
                edges_m,
                numbers,
                lane_numbers,
                top_speed_m_s,
                reds_s,
                _clearing_s(scenario, id, onto),
            )
        )
        start_m = edges_m[-1]
    starts_m = {leg.road: leg.edges_m[0] for leg in legs}
    lorries_m = [
        [starts_m.get(at[0], np.nan) + at[1] if at else np.nan for at in row] for row in lorries
    ]
    return SpaceTime(scenario, time_s, tuple(legs), fields, np.array(lorries_m))


def _reds_s(scenario: Scenario, movement: Movement, time_s: Floats, lag_s: Floats) -> Floats:
    """A movement's reds as they ran. A responsive signal's clock lags as it extends its greens."""
    clock_s = np.maximum.accumulate(time_s - lag_s)
    reds_s = red_spans(scenario, movement.road, clock_s[0], clock_s[-1], movement.onto)
    # A change of lights at which the clock paused comes at the end of the pause.
    return np.interp(reds_s + _CLOCK_ROUNDING_S, clock_s, time_s) if lag_s.any() else reds_s


def _lane_weights(scenario: Scenario, mesh: Mesh, route: Route, time_s: float) -> Floats:
    """Each link cell's lane-km over its lanes' share of the traffic, or 0 off the route's lanes."""
    network, weights = scenario.network, mesh.link_lane_km.copy()
    for id, onto in pairwise(route):
        road, links = network.roads[id], mesh.links_of(id)
        node = version_at(scenario.timeline.as_run(network.nodes[road.end]), time_s)
        shares = network.shares(node, road, time_s)
        if len(links) == 1 or not shares[onto]:
            continue
        taken = [link for link in links if link.to is None or onto in link.to]
        for link in links:
            beside = (t for t in taken if t.first_cell < link.end_cell <= t.end_cell)
            ways = {way for each in beside for way in each.to or shares}
            share = sum(shares.get(way, 0.0) for way in ways)
            weights[mesh.link_cells_of(link)] *= 1 / share if link in taken else 0.0
    return weights


def _column_cuts(mesh: Mesh, roads: list[int]) -> list[Integers]:
    """For each road, the first cell of each of its columns and then the cell after its last."""
    width = math.ceil(mesh.counts[roads].sum() / MAX_COLUMNS)
    starts, ends = mesh.starts[roads], (mesh.starts + mesh.counts)[roads]
    return [np.append(np.arange(a, b, width), b) for a, b in zip(starts, ends, strict=True)]


def _steps(run: Run, span_s: tuple[float, float], most: int) -> list[int]:
    """At least two, evenly spaced but for the last, that cover the span."""
    first = min(run.step_at(span_s[0]), run.clock.steps - 1)
    last = min(run.step_at(span_s[1]) + 1, run.clock.steps)
    return [*range(first, last, math.ceil((last - first) / max(most - 1, 1))), last]


def _top_speed_kmh(scenario: Scenario, road_id: str) -> float:
    versions = scenario.timeline.roads.get(road_id, [(0.0, scenario.network.roads[road_id])])
    return max(scenario.network.speed_kmh(road) for _, road in versions)


def _clearing_s(scenario: Scenario, road_id: str, onto: str) -> float:
    network = scenario.network
    node = network.nodes[network.roads[road_id].end]
    names = [
        name for phase in (node.signal.phases if node.signal else ()) for name in phase.permitted
    ]
    waiting = expanded(network, node, [*names, *node.give_way])
    return CLEARING_S if any(m.road == road_id and onto in ("", m.onto) for m in waiting) else 0.0
