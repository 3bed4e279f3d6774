"""Following a road to where traffic can next join it or leave it."""

from solver.network.network import Network
from solver.schema import Road


def upstream(network: Network, road: Road) -> list[Road]:
    """A road and those before it, as far back as all of its traffic comes from one road."""
    chain = [road]
    while network.is_junction(node := network.nodes[chain[-1].start]):
        before = [r for r in network.incoming[node.id] if r.start != chain[-1].end]
        if len(before) != 1 or any(before[0] is each for each in chain):
            break
        if sum(r.end != before[0].start for r in network.outgoing[node.id]) != 1:
            break
        chain += before
    return chain


def downstream(network: Network, road: Road) -> list[Road]:
    """A road and those after it, up to the next place where traffic can join or turn off."""
    chain = [road]
    while network.is_junction(node := network.nodes[chain[-1].end]):
        after = [r for r in network.outgoing[node.id] if r.end != chain[-1].start]
        if len(after) != 1 or any(after[0] is each for each in chain):
            break
        if sum(r.start != after[0].end for r in network.incoming[node.id]) != 1:
            break
        chain += after
    return chain
