"""What must hold between the parts of a scenario for it to mean anything."""

from collections.abc import Iterable, Sequence

from solver import limits
from solver.errors import InputError, suggestion
from solver.scenario.network import Network
from solver.scenario.parts import Model, Node, Road
from solver.scenario.quantities import peak

# Lets three shares of 0.333 pass.
_SHARE_TOLERANCE = 1.001e-3


def checked_network(model: Model, nodes: Sequence[Node], roads: Sequence[Road]) -> Network:
    node_ids = _unique_ids("nodes", nodes)
    _unique_ids("roads", roads)
    for road in roads:
        for key, node_id in (("from", road.start), ("to", road.end)):
            if node_id not in node_ids:
                hint = suggestion(node_id, node_ids)
                raise InputError(f'roads["{road.id}"].{key}: there is no node "{node_id}".{hint}')
    network = Network(model, nodes, roads)
    for road in roads:
        check_road(network, road)
    for node in nodes:
        check_node(network, node)
    return network


def _unique_ids(table: str, parts: Iterable[Node | Road]) -> set[str]:
    seen: set[str] = set()
    for part in parts:
        if part.id in seen:
            raise InputError(f'Two {table} have the id "{part.id}".')
        seen.add(part.id)
    return seen


def check_road(network: Network, road: Road) -> None:
    for stretch in road.initial:
        jam = network.model.jam_density_of(stretch.drivers)
        _check_density(f'roads["{road.id}"].initial.density', stretch.density, jam)


def check_node(network: Network, node: Node) -> None:
    place = f'nodes["{node.id}"]'
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    if len(incoming) + len(outgoing) > limits.MAX_ROADS_AT_NODE:
        raise InputError(f"{place}: at most {limits.MAX_ROADS_AT_NODE} roads may meet at a node.")
    if node.source:
        _check_source(f"{place}.source", network, node)
    if node.turns:
        _check_turns(f"{place}.turns", network, node)
    if node.priority:
        _check_priority(f"{place}.priority", node, incoming)
    if node.signal:
        for number, phase in enumerate(node.signal.phases, start=1):
            _check_among(f"{place}.signal.phases[{number}].green", phase.green, incoming, "end")


def _check_density(place: str, density: float, jam: float) -> None:
    if density > jam * (1 + 1e-12):
        raise InputError(f"{place}: {density:g} veh/km is above the jam density of {jam:g}.")


def _check_source(place: str, network: Network, node: Node) -> None:
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    if len(outgoing) > 1:
        raise InputError(f"{place}: a source feeds one road, but {len(outgoing)} leave this node.")
    if outgoing and node.exit is None and any(r.start != outgoing[0].end for r in incoming):
        raise InputError(
            f"{place}: nothing crosses a source, yet a road ends here. "
            'Add exit = "free" to let its traffic leave, or give the source a road of its own.'
        )
    if node.source and node.source.density is not None:
        _check_density(f"{place}.density", peak(node.source.density), network.model.jam_density)


def _check_turns(place: str, network: Network, node: Node) -> None:
    _check_among(place, node.turns, network.incoming[node.id], "end")
    if not network.is_junction(node):
        raise InputError(f"{place}: nothing crosses a source or an exit, so it has no turns.")
    for road_id, shares in node.turns.items():
        _check_among(f"{place}.{road_id}", shares, network.outgoing[node.id], "start")
        total = sum(shares.values())
        if abs(total - 1) > _SHARE_TOLERANCE:
            raise InputError(f"{place}.{road_id}: the shares add up to {total:g}, not 1.")


def _check_priority(place: str, node: Node, incoming: Sequence[Road]) -> None:
    _check_among(place, node.priority, incoming, "end")
    for road in incoming:
        if road.id not in node.priority:
            raise InputError(f'{place}: road "{road.id}" ends here and needs a weight too.')
    if not any(node.priority.values()):
        raise InputError(f"{place}: at least one weight must be above 0.")


def _check_among(place: str, road_ids: Iterable[str], roads: Sequence[Road], verb: str) -> None:
    known = [road.id for road in roads]
    for road_id in road_ids:
        if road_id not in known:
            listed = ", ".join(f'"{other}"' for other in known) or "none"
            raise InputError(
                f'{place}: road "{road_id}" does not {verb} at this node. Those that do: {listed}.'
            )
