"""Laying the counts of a junction's arms on its slip roads and parallel branches."""

from collections.abc import Iterable
from dataclasses import replace

from gsomviewer.formats.counts.counted_flows import ArmTurn, CountedFlows, added
from gsomviewer.formats.counts.legs import JunctionMatch
from gsomviewer.formats.counts.names import road_text
from gsomviewer.formats.tables.cells import listed
from gsomviewer.formats.tables.dialogue import Dialogue
from solver.network.junction_movements import JunctionMovements
from solver.network.junctions import Junction
from solver.network.network import Route


def on_branches(
    counted: CountedFlows, matches: Iterable[JunctionMatch], dialogue: Dialogue
) -> CountedFlows:
    """The flows shared among parallel branches, with none on those that no count takes."""
    routes = dict(counted.routes)
    turns: dict[Route, ArmTurn] = {}
    for match in matches:
        junction = match.junction
        for first, shares in match.spread.items():
            if first in routes:
                routes |= {route: share * counted.routes[first] for route, share in shares.items()}
                dialogue.note(
                    f"Where parallel roads at {junction.title} serve one count, they share it by "
                    "their lanes."
                )
        made = {route: legs for route, legs in match.routes.items() if route in routes}
        for number, leg in enumerate(junction.legs):
            from_leg = [route for route, (start, _) in made.items() if start == number]
            if len(leg.roads_in) < 2 or not from_leg:
                continue
            if not all(map(counted.is_flow, from_leg)):
                dialogue.note(
                    f"Shares cannot move traffic between {listed(map(road_text, leg.roads_in))}, "
                    "which reach the junction apart. Counts in vehicles can."
                )
                continue
            for road in leg.roads_in:
                if not any(route[0] == road.id for route in from_leg):
                    routes[road.id,] = 0 * added([routes[route] for route in from_leg])
        side_roads = [road for leg in junction.side_legs for road in leg.roads_in]
        if made and side_roads:
            dialogue.note(
                f"Traffic from {listed(map(road_text, side_roads))} joins within the slip "
                f"roads of {junction.title}, so it comes on top of the counts."
            )
        if is_compared_by_arms(junction):
            turns |= {
                route: arm_turn(match.movements, start, end)
                for route, (start, end) in made.items()
                if end is not None and len(route) > 1
            }
    return replace(counted, routes=routes, turns=turns)


def is_compared_by_arms(junction: Junction) -> bool:
    """Whether a turn between two of its arms may take several roads, other than round a ring."""
    has_branches = len(junction.node_ids) > 1 or any(
        max(len(leg.roads_in), len(leg.roads_out)) > 1 for leg in junction.legs
    )
    return has_branches and not junction.is_roundabout


def arm_turn(movements: JunctionMovements, start: int, end: int) -> ArmTurn:
    """The turn between two legs, with a label such as "Main Street eastbound, left"."""
    network, junction = movements.network, movements.junction
    approach = junction.approach_label(network, junction.legs[start].roads_in[0])
    turn = movements.between(start, end).turn.word(network.driving_side)
    return ArmTurn(junction.id, (start, end), f"{approach}, {turn}")
