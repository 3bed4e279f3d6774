"""Networks to start from. A template's parameters are its arguments, with their defaults."""

import cmath
import math
from collections.abc import Callable, Sequence
from itertools import pairwise, product

from solver.edits.approach_lanes import POCKET_M, add_pocket
from solver.edits.draft import Draft
from solver.edits.lines import as_pair
from solver.edits.signals import add_signals, use_pattern
from solver.network.network import Network
from solver.scenario import Scenario
from solver.scenario.controls import ControlKind, control_name
from solver.schema import Model, RunSettings, Source, Stretch
from solver.schema.fleet import USUAL_FLEET
from solver.signals.plans import Pattern
from solver.signals.timing import with_cycle

_DURATION_S = 600.0
_CELL_M, _JUNCTION_CELL_M = 20.0, 10.0
_TOWN_KMH, _OPEN_ROAD_KMH = 50.0, 70.0
_STRAIGHT_ON = 0.7
_RING_PRIORITY = 0.9
# The lateral acceleration a, in m/s², that sets a roundabout's speed limit: v = √(a·radius).
_SIDEWAYS_ACCELERATION = 2.7
_SLOWEST_RING_KMH = 25


def blank(name: str = "", cell_m: float = _CELL_M, speed_kmh: float = _TOWN_KMH) -> Scenario:
    """A scenario with no roads yet, under the triangular model and with today's vehicles."""
    return Scenario(
        name=name,
        model=Model(kind="triangular", junction_rules="street", speed_kmh=speed_kmh),
        fleet=USUAL_FLEET,
        simulation=RunSettings(duration_s=_DURATION_S, cell_m=cell_m),
    )


def road(length_m: float = 1000, lanes: int = 1, flow: float = 1000) -> Scenario:
    """One road, from a source to an exit."""
    draft = Draft(blank("Road", speed_kmh=_OPEN_ROAD_KMH))
    _lay(draft, {"in": 0, "out": length_m}, [("in", "out")], lanes=lanes)
    return _fed(draft.finish(), flow)


def ring_road(length_m: float = 2000, lanes: int = 1, density: float = 20) -> Scenario:
    """A closed ring with a dense platoon on one quarter. Watch the jam travel backwards."""
    draft = Draft(blank("Ring road", speed_kmh=_OPEN_ROAD_KMH))
    places = _circle("ABCD", length_m / math.tau)
    _lay(draft, places, list(pairwise("ABCDA")), lanes=lanes, bend_deg=90)
    platoon = (density + blank().model.jam_density) / 2
    for id, part in draft.roads.items():
        draft.roads[id] = part.replace(initial=Stretch(density=platoon if id == "1" else density))
    return draft.finish()


def merge(
    length_m: float = 500, lanes: int = 1, flow: float = 950, signals: bool = False
) -> Scenario:
    """Two roads compete for one."""
    draft = Draft(blank("Merge", speed_kmh=_OPEN_ROAD_KMH))
    places = {"main": -length_m, "ramp": cmath.rect(length_m, -2.7), "J": 0, "out": length_m}
    _lay(draft, places, [("main", "J"), ("ramp", "J"), ("J", "out")], lanes=lanes)
    return add_signals(_fed(draft.finish(), flow), ["J"] if signals else [])


def diverge(
    length_m: float = 500, lanes: int = 1, flow: float = 1200, turning: float = 30
) -> Scenario:
    """One road splits into two."""
    draft = Draft(blank("Diverge", speed_kmh=_OPEN_ROAD_KMH))
    places = {"in": -length_m, "J": 0, "main": length_m, "ramp": cmath.rect(length_m, -0.45)}
    _lay(draft, places, [("in", "J"), ("J", "main"), ("J", "ramp")], lanes=lanes)
    return _fed(draft.finish(), flow).with_controls({"J.alpha": round(1 - turning / 100, 12)})


def roundabout(
    arms: int = 4,
    radius_m: float = 18,
    length_m: float = 120,
    flow: float = 550,
    keep_left: bool = False,
) -> Scenario:
    """A one-lane roundabout of real size, whose entries wait for gaps in the ring's traffic."""
    cell_m = min(_JUNCTION_CELL_M, math.floor(math.tau * radius_m / arms))
    draft = Draft(_sided(blank("Roundabout", cell_m), keep_left))
    ring, ends = ([f"{letter}{arm + 1}" for arm in range(arms)] for letter in "JA")
    lap = (ring + ring[:1])[:: -1 if keep_left else 1]
    bend_deg = (-360 if keep_left else 360) / arms
    speed_kmh = 5 * round(3.6 * math.sqrt(_SIDEWAYS_ACCELERATION * radius_m) / 5)
    speed_kmh = int(min(max(speed_kmh, _SLOWEST_RING_KMH), _TOWN_KMH))
    _lay(draft, _circle(ring, radius_m), [*pairwise(lap)], bend_deg=bend_deg, speed_kmh=speed_kmh)
    _lay(draft, _circle(ends, radius_m + length_m), _both_ways(list(zip(ends, ring, strict=True))))
    draft = Draft(scenario := _fed(draft.finish(), flow))
    # A driver goes half way round on average, as if every other arm were equally likely.
    leaving = round(2 / arms, 12)
    for id in ring:
        circling, entry = scenario.network.incoming[id]
        onward, exit = scenario.network.outgoing[id]
        turns = {circling.id: {onward.id: round(1 - leaving, 12), exit.id: leaving}}
        # Circulating traffic also gets most of the supply, so a full ring keeps moving.
        priority = {circling.id: _RING_PRIORITY, entry.id: round(1 - _RING_PRIORITY, 12)}
        draft.nodes[id] = draft.nodes[id].replace(
            control="roundabout", minor=[entry.id], turns=turns, priority=priority
        )
    return draft.finish()


def crossroads(
    length_m: float = 300,
    lanes: int = 1,
    flow: float = 500,
    signals: bool = True,
    keep_left: bool = False,
) -> Scenario:
    """Two two-way streets, on which most traffic goes straight on."""
    return grid(1, 1, length_m, lanes, flow, signals, keep_left).replace(name="Crossroads")


def crossroads_with_pockets(
    length_m: float = 200,
    lanes: int = 1,
    pocket_m: float = POCKET_M,
    flow: float = 450,
    leading_turns: bool = True,
    keep_left: bool = False,
) -> Scenario:
    """A signalised crossroads where those who turn across oncoming traffic wait in pockets."""
    scenario = crossroads(length_m, lanes, flow, True, keep_left)
    simulation = scenario.simulation.replace(cell_m=_JUNCTION_CELL_M)
    scenario = scenario.replace(name="Crossroads with turn pockets", simulation=simulation)
    for approach in scenario.network.incoming["J1"]:
        scenario = add_pocket(scenario, approach.id, "right" if keep_left else "left", pocket_m)
    return use_pattern(scenario, "J1", Pattern.LEADING_TURNS) if leading_turns else scenario


def corridor(
    junctions: int = 4,
    length_m: float = 400,
    flow: float = 600,
    side_flow: float = 200,
    cycle_s: float = 60,
    green_wave: bool = True,
    keep_left: bool = False,
) -> Scenario:
    """A street through a row of signals, whose offsets can make a green wave to the east."""
    scenario = grid(junctions, 1, length_m, 1, side_flow, True, keep_left)
    draft = Draft(scenario.replace(name="Signalised corridor"))
    for id in ("W1", "E1"):
        draft.nodes[id] = draft.nodes[id].replace(source=Source(flow=flow))
    block_s = length_m / (scenario.model.speed_kmh / 3.6)
    for place, node in enumerate(node for node in scenario.nodes if node.signal):
        assert node.signal
        offset_s = round(place * block_s % cycle_s) if green_wave else 0
        signal = with_cycle(node.signal, cycle_s)
        draft.nodes[node.id] = node.replace(signal=signal.replace(offset_s=offset_s))
    return draft.finish()


def grid(
    columns: int = 3,
    rows: int = 3,
    length_m: float = 300,
    lanes: int = 1,
    flow: float = 300,
    signals: bool = True,
    keep_left: bool = False,
) -> Scenario:
    """Two-way streets, with traffic entering and leaving at both ends of each."""
    inner = list(product(range(1, rows + 1), range(1, columns + 1)))
    ids = {(x, y): f"J{number}" for number, (y, x) in enumerate(inner, start=1)}
    junctions = list(ids.values())
    for y in range(1, rows + 1):
        ids |= {(0, y): f"W{y}", (columns + 1, y): f"E{y}"}
    for x in range(1, columns + 1):
        ids |= {(x, 0): f"S{x}", (x, rows + 1): f"N{x}"}
    streets = [[ids[x, y] for x in range(columns + 2)] for y in range(1, rows + 1)]
    streets += [[ids[x, y] for y in range(rows + 2)] for x in range(1, columns + 1)]
    draft = Draft(_sided(blank("Grid"), keep_left))
    places = {id: complex(*place) * length_m for place, id in ids.items()}
    _lay(draft, places, _both_ways([p for s in streets for p in pairwise(s)]), lanes=lanes)
    draft = Draft(scenario := _fed(draft.finish(), flow))
    for id in junctions:
        draft.nodes[id] = draft.nodes[id].replace(turns=_mostly_straight(scenario.network, id))
    return add_signals(draft.finish(), junctions if signals else [])


TEMPLATES: dict[str, Callable[..., Scenario]] = {
    "Road": road,
    "Ring road": ring_road,
    "Merge": merge,
    "Diverge": diverge,
    "Roundabout": roundabout,
    "Crossroads": crossroads,
    "Crossroads with turn pockets": crossroads_with_pockets,
    "Signalised corridor": corridor,
    "Grid": grid,
}


def _lay(
    draft: Draft, places: dict[str, complex], ways: Sequence[tuple[str, str]], **fields: float
) -> None:
    for id, place in places.items():
        draft.add_node(as_pair(place), id)
    for start, end in ways:
        draft.add_road(start, end, **fields)


def _both_ways(ways: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [way for start, end in ways for way in ((start, end), (end, start))]


def _circle(ids: Sequence[str], radius_m: float) -> dict[str, complex]:
    return {id: cmath.rect(radius_m, math.tau * place / len(ids)) for place, id in enumerate(ids)}


def _sided(scenario: Scenario, keep_left: bool) -> Scenario:
    return scenario.replace(driving_side="left" if keep_left else "right")


def _fed(scenario: Scenario, flow: float) -> Scenario:
    return scenario.with_controls(
        {control_name(n.id, ControlKind.INFLOW): flow for n in scenario.nodes if n.source}
    )


def _mostly_straight(network: Network, node_id: str) -> dict[str, dict[str, float]]:
    roads = network.incoming[node_id] + network.outgoing[node_id]
    headings = {part.id: network.headings(part)[1] for part in roads}
    turning = round((1 - _STRAIGHT_ON) / 2, 12)
    return {
        approach.id: {
            out.id: _STRAIGHT_ON if abs(headings[out.id] - headings[approach.id]) < 1 else turning
            for out in network.outgoing[node_id]
            if out.end != approach.start
        }
        for approach in network.incoming[node_id]
    }
