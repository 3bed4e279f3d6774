"""From the lanes at a link's end to a road's lane groups."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from gsomviewer.formats.networks.graph import Arrow, GraphLane, GraphLink
from solver import limits
from solver.network.turns import THROUGH_WITHIN_DEG, Side, u_turn_deg


def lane_groups(link: GraphLink, ids: Mapping[GraphLink, str], side: Side) -> list[dict[str, Any]]:
    """A road's `lane_groups`; none where all its lanes lead everywhere, or they do not add up."""
    lanes = link.stop_line
    whole = sum(lane.length_m is None for lane in lanes)
    if len(link.onward) < 2 or whole != link.lanes or len(lanes) > limits.MAX_LANES:
        return []
    served = [_served(link, lane) for lane in lanes]
    unserved = [onto for onto in link.onward if not any(onto in each for each in served)]
    if all(served):
        for onto in unserved:
            served[_nearest_lane(link, onto, served, side)].append(onto)
    rest = unserved or _pointed_at(link, "through") or link.onward
    keys = [
        ([ids[onto] for onto in link.onward if onto in (each or rest)], _pocket_m(link, lane))
        for lane, each in zip(lanes, served, strict=True)
    ]
    groups = [
        {"to": to, "lanes": len(list(alike)), "length_m": length_m}
        for (to, length_m), alike in groupby(keys)
    ]
    return groups if len(groups) > 1 else []


def _pocket_m(link: GraphLink, lane: GraphLane) -> float | None:
    return None if lane.length_m is None else max(round(min(lane.length_m, link.length_m), 1), 0.1)


def _served(link: GraphLink, lane: GraphLane) -> list[GraphLink]:
    pointed = [onto for arrow in lane.arrows for onto in _pointed_at(link, arrow)]
    return [onto for onto in link.onward if onto in lane.to or onto in pointed]


def _left_deg(link: GraphLink, onto: GraphLink, side: Side) -> float:
    if link.is_u_turn(onto):
        return u_turn_deg(side)
    return link.turn_deg(onto)


def _pointed_at(link: GraphLink, arrow: Arrow) -> list[GraphLink]:
    """The links that an arrow means. At a fork, left and right are its two branches."""
    if arrow == "U-turn":
        return [onto for onto in link.onward if link.is_u_turn(onto)]
    angles = {onto: link.turn_deg(onto) for onto in link.onward if not link.is_u_turn(onto)}
    if not angles:
        return []
    straightest = min(angles, key=lambda onto: abs(angles[onto]))
    has_through = abs(angles[straightest]) < THROUGH_WITHIN_DEG
    if arrow == "through":
        return [straightest]
    sign = 1 if arrow == "left" else -1
    beyond_deg = angles[straightest] if has_through else 0.0
    found = [onto for onto, degrees in angles.items() if sign * (degrees - beyond_deg) > 0]
    if not found and has_through:
        return [straightest]
    return found


def _nearest_lane(
    link: GraphLink, onto: GraphLink, served: list[list[GraphLink]], side: Side
) -> int:
    """Choose a lane for an unmarked turn: the outermost of those with the most similar turn."""
    degrees = _left_deg(link, onto, side)
    order = range(len(served)) if degrees > 0 else reversed(range(len(served)))
    return min(order, key=lambda i: min(abs(_left_deg(link, o, side) - degrees) for o in served[i]))
