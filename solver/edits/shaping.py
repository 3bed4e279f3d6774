"""Moving nodes and bending roads. The network's connections do not change."""

import cmath
import math
from collections.abc import Collection, Iterable, Sequence

from solver.edits.lines import as_pair, twins
from solver.network.network import Network
from solver.schema import Node, Road
from solver.schema.quantities import Point

Parts = Sequence[Node | Road]

_WIDEST_ARC_DEG = 350.0


def shifted(network: Network, node_ids: Collection[str], shift: complex) -> Parts:
    """These nodes moved, with the bends of the roads between them."""

    def moved(at: Point) -> Point:
        return as_pair(complex(*at) + shift)

    nodes = [network.nodes[id] for id in node_ids]
    roads = []
    for id in node_ids:
        roads += [road for road in network.outgoing[id] if road.via and road.end in node_ids]
    return [
        *(node.replace(at=moved(node.at)) for node in nodes),
        *(road.replace(via=[*map(moved, road.via)]) for road in roads),
    ]


def bent(network: Network, road: Road, via: Sequence[Point] = (), bend_deg: float = 0.0) -> Parts:
    """A road through these points or along this arc, and the other side of it if it is two-way."""
    back = {"via": via[::-1], "bend_deg": -bend_deg + 0.0}
    others = (twin.replace(**back) for twin in twins(network, road))
    return [road.replace(via=via, bend_deg=bend_deg), *others]


def arc_through(network: Network, road: Road, at: Point) -> float:
    """The bend_deg, in whole degrees, that takes a road through a point."""
    start, end = (complex(*network.nodes[id].at) for id in (road.start, road.end))
    # Two chords from a point on an arc turn by half of the arc's angle.
    turn = cmath.phase((end - complex(*at)) * (complex(*at) - start).conjugate())
    return min(max(float(round(2 * math.degrees(turn))), -_WIDEST_ARC_DEG), _WIDEST_ARC_DEG)


def with_ends(network: Network, node_ids: Iterable[str], road_ids: Iterable[str]) -> list[str]:
    """These nodes, and those at the ends of these roads."""
    roads = (network.roads[id] for id in road_ids)
    return list(dict.fromkeys([*node_ids, *(id for r in roads for id in (r.start, r.end))]))
