"""Turning shares and priorities by their roads, whatever their controls are called."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby

from solver.network.network import Network
from solver.scenario.controls import ControlKind, control_name
from solver.schema import Node, Road
from solver.schema.quantities import Schedule, change_times_s, share_at, with_share

# An approach and the road that it turns onto, or None for the approach's priority.
ShareOwner = tuple[str, str | None]


def shares_named(network: Network, node: Node) -> dict[str, ShareOwner]:
    """The movement or approach that each of a node's α, β, turn and priority controls sets."""
    ways = [None, *(road.id for road in network.outgoing[node.id])]
    owners = {}
    for road in network.incoming[node.id]:
        for onto_id in ways:
            for name, value in share_setting(network, node, road.id, onto_id, 1.0).items():
                if value == 1.0:  # and not 1 − α or 1 − β, which belong to the other road
                    owners[name] = road.id, onto_id
    return owners


def share_setting(
    network: Network, node: Node, road_id: str, onto_id: str | None, share: float
) -> dict[str, float]:
    """The control and value that give a movement this share; nothing if there is no choice."""
    incoming = [road.id for road in network.incoming[node.id]]
    outgoing = [road.id for road in network.outgoing[node.id]]
    rivals = incoming if onto_id is None else outgoing
    is_here = road_id in incoming and (onto_id or road_id) in rivals
    if not (is_here and network.is_junction(node) and len(rivals) >= 2):
        return {}
    name, rest = partial(control_name, node.id), round(1 - share, 15)
    if onto_id is None and len(incoming) == 2:
        return {name(ControlKind.BETA): share if road_id == incoming[1] else rest}
    if onto_id is None:
        return {name(ControlKind.PRIORITY, road_id): share}
    if (len(incoming), len(outgoing)) == (1, 2):
        return {name(ControlKind.ALPHA): share if onto_id == outgoing[0] else rest}
    return {name(ControlKind.TURN, road_id, onto_id): share}


def with_typed_share(shares: Mapping[str, float], chosen: str, share: float) -> dict[str, float]:
    """Set one share of a row.

    Later shares make up the difference if they can, so that a row can be typed in order.
    """
    ids = list(shares)
    later = {id: shares[id] for id in ids[ids.index(chosen) + 1 :]}
    room = round(shares[chosen] + sum(later.values()) - share, 12)
    if room == 0:
        return {**shares, chosen: share, **dict.fromkeys(later, 0.0)}
    if room < 0 or not later:
        return with_share(shares, chosen, share)
    parts = with_share({chosen: 0.0, **later}, chosen, 0.0)
    return {**shares, **{id: round(parts[id] * room, 12) for id in later}, chosen: share}


def shares_by_time(schedules: Mapping[str, Schedule]) -> dict[float, dict[str, float]]:
    """An approach's shares from 0 s, and from each time at which they change."""
    return {
        time_s: {id: share_at(schedule, time_s) for id, schedule in schedules.items()}
        for time_s in change_times_s(schedules.values())
    }


def schedules_of(by_time: Mapping[float, Mapping[str, float]]) -> dict[str, Schedule]:
    """The reverse of `shares_by_time`. A share that never changes is a plain number."""
    schedules: dict[str, Schedule] = {}
    for id in dict.fromkeys(id for shares in by_time.values() for id in shares):
        listed = [(time_s, by_time[time_s].get(id, 0.0)) for time_s in sorted(by_time)]
        changes = tuple(next(alike) for _, alike in groupby(listed, lambda entry: entry[1]))
        schedules[id] = changes if len(changes) > 1 else changes[0][1]
    return schedules


def turns_with(
    network: Network, node: Node, road: Road, shares: Mapping[str, float], from_s: float
) -> dict[str, Mapping[str, Schedule]]:
    """A node's `turns` with new shares for one approach, from a time until they next change."""
    by_time = shares_by_time(node.turns.get(road.id) or network.shares(node, road))
    return {**node.turns, road.id: schedules_of({**by_time, from_s: shares})}
