"""Slip roads and parallel branches, which leave an approach early but belong to its junction."""

from collections.abc import Collection, Iterator

from solver.network.geometry import angle_deg
from solver.network.network import Network
from solver.schema import Road

_REACH_M = 150.0  # how far from its junction a slip road may fork off or join
_LONGEST_SLIP_M = 250.0
_SAME_STREET_WITHIN_DEG = 60.0

_Path = list[Road]


def slip_nodes(network: Network, core: Collection[str]) -> list[str]:
    """The nodes that a junction's slip roads add to it: their ends, and all that lie between.

    A slip road is one-way, has no junction on it, and leads from an approach to the junction or
    to an exit. No other street meets it at its ends, or else it is one side of a block. The flare
    by which a street divides to meet the junction counts too.

    Args:
        network: The network that holds the junction.
        core: The ids of the nodes where its streets cross.
    """
    approaches, exits = _streets(network, core, False), _streets(network, core, True)
    slips = [
        ({fork, slip[-1].end}, [*to_core, *slip, *exits.get(slip[-1].end, ())])
        for fork, to_core in approaches.items()
        for first in network.outgoing[fork]
        if first is not to_core[-1] and (slip := _one_way_from(network, first, core))
        if slip[-1].end in core or slip[-1].end in exits
    ]
    slips += [
        ({fork}, [*to_core, *exits[fork]])
        for fork, to_core in approaches.items()
        if fork in exits and to_core[0].start != exits[fork][0].end
    ]
    while True:
        inside = dict.fromkeys(id for _, path in slips for r in path for id in (r.start, r.end))
        whole = {*inside, *core}
        crossed = {
            id
            for id in inside.keys() - core
            for road in (*network.incoming[id], *network.outgoing[id])
            if not ({road.start, road.end} <= whole or continues(network, road, whole))
        }
        signals = {id for id in crossed if network.nodes[id].signal}
        kept = [
            (ends, path)
            for ends, path in slips
            if crossed.isdisjoint(ends) and not any({r.start, r.end} & signals for r in path)
        ]
        if len(kept) == len(slips):
            return [id for id in inside if id not in core]
        slips = kept


def continues(network: Network, road: Road, inside: Collection[str]) -> bool:
    """Whether a road into or out of some nodes carries on one of theirs, unlike a side street."""
    leaves = road.start in inside
    theirs = network.incoming[road.start] if leaves else network.outgoing[road.end]
    return any(
        _straightest(network, inner, leaves)[1] is road
        for inner in theirs
        if inner.start in inside and inner.end in inside
    )


def _streets(network: Network, core: Collection[str], leaving: bool) -> dict[str, _Path]:
    """The nodes in reach along the approaches or the exits, each with its roads from the core."""
    by_node = network.outgoing if leaving else network.incoming
    found: dict[str, _Path] = {}
    for first in (road for id in core for road in by_node[id]):
        for node_id, path in _along(network, first, leaving):
            if node_id in core:
                break
            found.setdefault(node_id, path)
    return found


def _along(network: Network, road: Road, forwards: bool) -> Iterator[tuple[str, _Path]]:
    """Each node in reach as a street goes straight on, with the roads up to it."""
    path, length_m = [road], network.length_m(road)
    while length_m <= _REACH_M:
        node = network.nodes[road.end if forwards else road.start]
        if not network.is_junction(node):
            return
        yield node.id, list(path)
        bend_deg, road = _straightest(network, road, forwards)
        if bend_deg > _SAME_STREET_WITHIN_DEG or road in path:
            return
        path.append(road)
        length_m += network.length_m(road)


def _one_way_from(network: Network, first: Road, core: Collection[str]) -> _Path:
    """A one-way road up to its next junction, past any crossings; empty if it is no such road."""
    path = [first]
    while sum(map(network.length_m, path)) <= _LONGEST_SLIP_M:
        road = path[-1]
        onward = network.outgoing[road.end]
        if any(onto.end == road.start for onto in onward) and road.end not in core:
            break
        if not network.is_junction(network.nodes[road.end]):
            break
        is_crossing = len(onward) == len(network.incoming[road.end]) == 1
        if road.end in core or not is_crossing:
            return path
        path += onward
    return []


def _straightest(network: Network, road: Road, forwards: bool) -> tuple[float, Road]:
    """The road after or before this one that bends least from it, with that bend in degrees."""
    others = network.outgoing[road.end] if forwards else network.incoming[road.start]
    heading = network.headings(road)[forwards]
    bends = ((abs(angle_deg(heading, network.headings(o)[not forwards])), o) for o in others)
    return min(bends, key=lambda pair: pair[0])
