"""A road's turn lanes, one lane at a time, and keeping them valid as the network changes."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from solver.errors import InputError
from solver.network.movements import (
    Movement,
    lane_groups,
    movement_label,
    turn_deg,
    used_movements,
)
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Road

POCKET_M = 60.0


class Lane(NamedTuple):
    """One lane at the stop line. With a length it is a pocket."""

    to: frozenset[str]
    length_m: float | None = None


def ways_out(network: Network, road: Road) -> list[str]:
    """The roads that a road's lanes may lead to, from left to right: those used or named."""
    node = network.nodes[road.end]
    if not network.is_junction(node):
        return []
    ids = {movement.onto for movement in used_movements(network, node) if movement.road == road.id}
    ids.update(id for group in road.lane_groups for id in group.to)
    return sorted(ids, key=lambda id: (-turn_deg(network, Movement(road.id, id)), id))


def lanes_of(network: Network, road: Road) -> list[Lane]:
    """Every lane of a road that ends at a junction, from left to right."""
    ways = frozenset(ways_out(network, road))
    return [
        Lane(ways.intersection(group.to) or frozenset(group.to), group.length_m)
        for group in lane_groups(network, road)
        for _ in range(group.lanes)
    ]


def set_lanes(scenario: Scenario, road_id: str, lanes: Sequence[Lane]) -> Scenario:
    """Give a road these lanes, from left to right. Those that are no pockets are its `lanes`."""
    network = scenario.network
    road = network.roads[road_id]
    if all(lane.length_m for lane in lanes):
        raise InputError("At least one lane must run the whole road.")
    if not all(lane.to for lane in lanes):
        raise InputError("A lane must lead somewhere. Give it another arrow first, or remove it.")
    served = {id for lane in lanes for id in lane.to}
    for movement in used_movements(network, network.nodes[road.end]):
        if movement.road == road_id and movement.onto not in served:
            raise InputError(
                f"Traffic from {movement_label(network, movement)} needs a lane. "
                "To ban the turn, set its share to 0."
            )
    return scenario.with_parts([_with_lanes(network, road, lanes)])


def toggle_turn(scenario: Scenario, road_id: str, index: int, onto_id: str) -> Scenario:
    """Let a lane lead to a road, or stop it from doing so."""
    lanes = _lanes(scenario, road_id)
    lanes[index] = lanes[index]._replace(to=lanes[index].to ^ {onto_id})
    return set_lanes(scenario, road_id, lanes)


def set_pocket_length(scenario: Scenario, road_id: str, index: int, length_m: float) -> Scenario:
    lanes = _lanes(scenario, road_id)
    lanes[index] = lanes[index]._replace(length_m=length_m)
    return set_lanes(scenario, road_id, lanes)


def add_pocket(
    scenario: Scenario, road_id: str, side: Literal["left", "right"], length_m: float = POCKET_M
) -> Scenario:
    """Add a pocket for the outermost turn on one side, which leaves the lanes that it shared."""
    network = scenario.network
    road = network.roads[road_id]
    ways = ways_out(network, road)
    if len(ways) < 2:
        raise InputError(
            f"A pocket is for a turn, and there is no choice at the end of {road.label}."
        )
    turn = frozenset([ways[0] if side == "left" else ways[-1]])
    pocket = Lane(turn, min(length_m, round(network.length_m(road) / 2, 1) or length_m))
    lanes = [lane._replace(to=lane.to - turn or lane.to) for lane in lanes_of(network, road)]
    return set_lanes(scenario, road_id, [pocket, *lanes] if side == "left" else [*lanes, pocket])


def remove_lane(scenario: Scenario, road_id: str, index: int) -> Scenario:
    """Remove a lane. The nearest one that runs the whole road takes the turns that only it had."""
    return set_lanes(scenario, road_id, _without(_lanes(scenario, road_id), index))


def with_lane_count(network: Network, road: Road, count: int) -> Road:
    """Widen or narrow a road, at the lane that leads straightest on."""
    if all(group.length_m for group in road.lane_groups):
        return road.replace(lanes=count)
    count = road.replace(lanes=count, lane_groups=()).lanes  # refuses what is no number of lanes
    lanes = [Lane(frozenset(g.to), g.length_m) for g in road.lane_groups for _ in range(g.lanes)]

    def bend_deg(index: int) -> list[float]:
        return sorted(abs(turn_deg(network, Movement(road.id, id))) for id in lanes[index].to)

    while len(whole := [i for i, lane in enumerate(lanes) if not lane.length_m]) != count:
        index = min(whole, key=bend_deg)
        if len(whole) < count:
            lanes.insert(index, lanes[index])
        else:
            lanes = _without(lanes, index)
    return _with_lanes(network, road, lanes)


def refitted(network: Network, road: Road) -> Road:
    """Fit a road's lane groups to the roads that now leave its end.

    A pocket for a road that has gone goes too. A whole lane takes the ways that no other serves,
    or else those of its neighbour.
    """
    outgoing = {onto.id for onto in network.outgoing[road.end]}
    if not network.is_junction(network.nodes[road.end]) or len(outgoing) < 2:
        return road.replace(lane_groups=())
    lanes = [
        Lane(frozenset(outgoing.intersection(group.to)), group.length_m)
        for group in road.lane_groups
        for _ in range(group.lanes)
    ]
    lanes = [lane for lane in lanes if lane.to or not lane.length_m]
    onward = {onto.id for onto in network.outgoing[road.end] if onto.end != road.start}
    unserved = frozenset(onward.difference(*(lane.to for lane in lanes)))
    for index, lane in enumerate(lanes):
        if not lane.to:
            served = [other for other, each in enumerate(lanes) if each.to]
            neighbour = lanes[_nearest(served, index)].to if served else frozenset(outgoing)
            lanes[index] = Lane(unserved or neighbour)
    return _with_lanes(network, road, lanes)


def _lanes(scenario: Scenario, road_id: str) -> list[Lane]:
    return lanes_of(scenario.network, scenario.network.roads[road_id])


def _without(lanes: Sequence[Lane], index: int) -> list[Lane]:
    kept = [*lanes[:index], *lanes[index + 1 :]]
    if whole := [other for other, lane in enumerate(kept) if not lane.length_m]:
        heir = _nearest(whole, index - 0.5)
        orphans = lanes[index].to.difference(*(lane.to for lane in kept))
        kept[heir] = kept[heir]._replace(to=kept[heir].to | orphans)
    return kept


def _nearest(indices: Iterable[int], place: float) -> int:
    return min(indices, key=lambda index: abs(index - place))


def _with_lanes(network: Network, road: Road, lanes: Sequence[Lane]) -> Road:
    """Lanes side by side that are alike make a group. A road that is one group needs none."""
    order = [onto.id for onto in network.outgoing[road.end]]
    groups = [
        {"to": sorted(lane.to, key=order.index), "lanes": len([*alike]), "length_m": lane.length_m}
        for lane, alike in groupby(lanes)
    ]
    count = sum(not lane.length_m for lane in lanes)
    is_plain = len(groups) == 1 and count > 0
    return road.replace(lanes=count or road.lanes, lane_groups=() if is_plain else groups)
