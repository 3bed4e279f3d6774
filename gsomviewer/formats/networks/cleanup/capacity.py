"""The flow that each link can be relied on to pass, given the signals and signs at its ends."""

from collections import defaultdict
from collections.abc import Mapping

from gsomviewer.formats.networks.graph import GraphLink
from solver.network.movements import expanded, used_movements
from solver.network.network import Network
from solver.schema import Road

_LEAST_GREEN_SHARE = 0.01
# The capacity in veh/h of an approach that gives way to a moderate flow, whatever its lanes.
_GIVING_WAY_FLOW = 500.0


def capacities(network: Network, ids: Mapping[GraphLink, str]) -> dict[GraphLink, float]:
    """Estimate each link's capacity, in veh/h."""
    roads = {link: network.roads[id] for link, id in ids.items()}
    drains = {link: _green_share(network, road) for link, road in roads.items()}
    # A road out of a signal fills only while a road that feeds it is green.
    feeders = defaultdict(list)
    for link, share in drains.items():
        for onto in link.onward:
            feeders[onto].append(share)

    def capacity(link: GraphLink, road: Road) -> float:
        fills, node = max(feeders[link], default=1.0), network.nodes[road.end]
        flow = network.capacity(road) * min(fills, drains[link] * _use_of_lanes(network, road))
        if node.signal and max(fills, drains[link]) < 1:
            # Between two signals out of step, a cycle passes no more than the link can hold.
            held = network.model.jam_density * link.lanes * max(link.length_m, 1) / 1000
            return min(flow, held * 3600 / node.signal.cycle_s)
        gives_way = road.id in node.minor or node.control == "all_way_stop"
        return min(flow, _GIVING_WAY_FLOW) if gives_way else flow

    return {link: capacity(link, road) for link, road in roads.items()}


def _use_of_lanes(network: Network, road: Road) -> float:
    """The share of a road's capacity in use when its busiest movement saturates its own lanes."""
    if not road.lane_groups:
        return 1.0
    shares = network.shares(network.nodes[road.end], road)
    lanes = {id: sum(group.lanes for group in road.lane_groups if id in group.to) for id in shares}
    return min([1.0, *(lanes[id] / road.lanes / s for id, s in shares.items() if s and lanes[id])])


def _green_share(network: Network, road: Road) -> float:
    """The green ratio g/C of the road's movement with the least green, or 1 with no signal."""
    node = network.nodes[road.end]
    if node.signal is None:
        return 1.0
    greens_s = {m: 0.0 for m in used_movements(network, node) if m.road == road.id}
    for phase in node.signal.phases:
        for movement in greens_s.keys() & expanded(network, node, phase.moving):
            greens_s[movement] += phase.duration_s
    return max(min(greens_s.values(), default=0.0) / node.signal.cycle_s, _LEAST_GREEN_SHARE)
