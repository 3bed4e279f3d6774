"""Fitting a node's role, shares and right of way to the roads that now meet there."""

from collections.abc import Container, Mapping, Sequence
from itertools import combinations
from statistics import fmean

from solver.edits.shares import schedules_of, shares_by_time
from solver.network.movements import in_conflict, movements_named, used_movements
from solver.network.network import Network
from solver.schema import GiveWay, Node, Road, Source
from solver.signals.plans import go_together

# About a quarter of a lane's capacity, so that a drawn crossroads copes with a signal.
DEFAULT_FLOW = 400.0


def refitted(network: Network, node: Node, known_out: Container[str]) -> Node:
    """Fit a node's role, shares and priorities to its roads.

    A loose end becomes a source, an exit or both. Anything else becomes a junction.
    """
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    is_fed = len(outgoing) == 1 and all(r.start == outgoing[0].end != node.id for r in incoming)
    if is_fed or not (incoming and outgoing):
        source = (node.source or Source(flow=DEFAULT_FLOW)) if is_fed else None
        return node.replace(
            source=source, exit=node.exit if incoming else None, turns={}, priority={}
        )
    turns = {}
    for road in incoming:
        old = shares_by_time(node.turns.get(road.id, {}))
        if len(outgoing) >= 2 and any(any(old[t].get(out.id) for out in outgoing) for t in old):
            new = {t: _shares(old[t], road, outgoing, known_out) for t in old}
            turns[road.id] = schedules_of(new)
    return node.replace(source=None, exit=None, turns=turns, priority=_priority(node, incoming))


def uncrossed(network: Network, node: Node) -> Node:
    """Take the turns from a source or an exit, and let what reaches a source leave."""
    if node.turns and not network.is_junction(node):
        node = node.replace(turns={})
    if node.source and node.exit is None:
        fed_ends = [road.end for road in network.outgoing[node.id]]
        if fed_ends and any(road.start not in fed_ends for road in network.incoming[node.id]):
            return node.replace(exit="free")
    return node


def streets_cross(network: Network, node: Node) -> bool:
    """Whether a node is more than a merge, a diverge or a bend, so that someone must give way."""
    sizes = len(network.incoming[node.id]), len(network.outgoing[node.id])
    if not network.is_junction(node) or min(sizes) < 2:
        return False
    pairs = combinations(used_movements(network, node), 2)
    return any(in_conflict(network, *pair) for pair in pairs)


def with_right_of_way(
    network: Network, node: Node, known_in: Container[str], crossed: bool
) -> Node:
    """Fit `control`, `minor`, `give_way` and `turning_factors` to a node's roads.

    Args:
        network: The network as it now is.
        node: The node, with its new role and shares.
        known_in: The approaches that it had before. A new one is minor unless it faces a major one.
        crossed: Whether streets crossed here before, so that its `control` was chosen for that.
    """
    incoming = network.incoming[node.id]
    if not network.is_junction(node):
        return node.replace(control="none", minor=(), give_way={}, turning_factors={})
    major = [road for road in incoming if road.id in known_in and road.id not in node.minor]

    def is_minor(road: Road) -> bool:
        if road.id in known_in:
            return road.id in node.minor
        return not (len(major) == 1 and go_together(network, node, road, major[0]))

    minor = [road.id for road in incoming if node.minor and is_minor(road)]
    if len(minor) == len(incoming) and node.control != "all_way_stop":
        minor = []
    control = node.control
    if network.model.has_street_rules and crossed != streets_cross(network, node):
        if control == "none" and not crossed:
            control = "priority"
        elif control == "priority" and crossed and not minor:
            control = "none"
    factors = {k: f for k, f in node.turning_factors.items() if movements_named(network, node, k)}
    give_way = _give_way(network, node)
    return node.replace(control=control, minor=minor, give_way=give_way, turning_factors=factors)


def _give_way(network: Network, node: Node) -> dict[str, GiveWay]:
    """The rules, less the movements that have gone."""

    def exists(name: str) -> bool:
        return bool(movements_named(network, node, name))

    return {
        name: rule.replace(to=[*filter(exists, rule.to)]) if rule.to else rule
        for name, rule in node.give_way.items()
        if exists(name)
    }


def _shares(
    old: Mapping[str, float], road: Road, outgoing: Sequence[Road], known_out: Container[str]
) -> dict[str, float]:
    """An approach's shares among the roads that now leave.

    A new way out gets an equal share, and the old ones the rest in their old proportions.
    """
    onward = [out.id for out in outgoing if out.end != road.start]
    kept = {out.id: old[out.id] for out in outgoing if old.get(out.id)}
    kept = kept or dict.fromkeys(onward or [out.id for out in outgoing], 1.0)
    weights = kept | dict.fromkeys(
        (id for id in onward if id not in known_out), fmean(kept.values())
    )
    total = sum(weights.values())
    return {id: round(weight / total, 12) for id, weight in weights.items()}


def _priority(node: Node, incoming: Sequence[Road]) -> dict[str, float]:
    """The weights of the approaches, where a new one gets the mean of the others."""
    kept = {road.id: node.priority[road.id] for road in incoming if road.id in node.priority}
    if len(incoming) < 2 or not any(kept.values()):
        return {}
    return {road.id: kept.get(road.id, fmean(kept.values())) for road in incoming}
