"""Changing what meets what: join, reverse, delete and rename."""

from collections.abc import Collection, Mapping, Sequence

from solver.edits.draft import Draft
from solver.edits.drawing import split_at, turned_round
from solver.edits.lines import Lines
from solver.edits.shaping import shifted
from solver.errors import InputError
from solver.scenario import Scenario
from solver.schema import Road
from solver.schema.quantities import Point


def join(scenario: Scenario, node_ids: Sequence[str]) -> Scenario:
    """Make several nodes one, where the last of them stands. Roads between them go.

    The node with a signal, or else with the most roads, keeps its id and its settings.
    """
    network, draft = scenario.network, Draft(scenario)

    def standing(id: str) -> tuple[bool, int]:
        return bool(network.nodes[id].signal), len(network.incoming[id] + network.outgoing[id])

    kept = max(reversed(node_ids), key=standing)
    draft.nodes[kept] = network.nodes[kept].replace(at=network.nodes[node_ids[-1]].at)
    heirs = dict.fromkeys(node_ids, kept)
    for id in heirs.keys() - {kept}:
        del draft.nodes[id]
    for road in scenario.roads:
        # With two bends it becomes a loop.
        if road.start in heirs and road.end in heirs and len(road.via) < 2:
            del draft.roads[road.id]
        else:
            draft.roads[road.id] = _between(road, heirs)
    return draft.finish()


def drop_node(scenario: Scenario, node_id: str, at: Point) -> Scenario:
    """Move a node. It joins a node that stands there, and splits a road that passes there."""
    network = scenario.network
    others = Lines(network, without_nodes=[node_id])
    if others.node_near(at) or others.roads_through(at):
        scenario = split_at(scenario, at)
        target = Lines(scenario.network, without_nodes=[node_id]).node_near(at)
        if target:
            return join(scenario, [node_id, target])
    shift = complex(*at) - complex(*network.nodes[node_id].at)
    return scenario.with_parts(shifted(network, [node_id], shift))


def reverse(scenario: Scenario, road_ids: Collection[str]) -> Scenario:
    network, draft = scenario.network, Draft(scenario)
    for road in (network.roads[id] for id in road_ids):
        draft.roads[road.id] = turned_round(network, road)
        draft.id_map.reversed_roads.add(road.id)
        draft.hand_over(road.start, road.end)
        draft.hand_over(road.end, road.start)
    return draft.finish()


def delete(scenario: Scenario, node_ids: Collection[str], road_ids: Collection[str]) -> Scenario:
    """Delete nodes with their roads, and roads with the nodes that they leave bare."""
    network, draft = scenario.network, Draft(scenario)
    gone = {road.id for id in node_ids for road in network.incoming[id] + network.outgoing[id]}
    gone.update(road_ids)
    draft.roads = {id: road for id, road in draft.roads.items() if id not in gone}
    for id in network.nodes:
        roads = network.incoming[id] + network.outgoing[id]
        if id in node_ids or (roads and all(road.id in gone for road in roads)):
            del draft.nodes[id]
    return draft.finish()


def rename(scenario: Scenario, nodes: Mapping[str, str], roads: Mapping[str, str]) -> Scenario:
    """Give nodes and roads new ids, from old to new."""
    draft = Draft(scenario)
    for kind, ids, parts in (("node", nodes, draft.nodes), ("road", roads, draft.roads)):
        for new_id in ids.values():
            if new_id in parts and new_id not in ids:
                raise InputError(f'There is already a {kind} with the id "{new_id}".')
    draft.id_map.nodes = dict(nodes)
    draft.id_map.roads = {old: (new,) for old, new in roads.items()}
    new_nodes = (n.replace(id=nodes[n.id]) if n.id in nodes else n for n in scenario.nodes)
    new_roads = (r.replace(id=roads[r.id]) if r.id in roads else r for r in scenario.roads)
    draft.nodes = {node.id: node for node in new_nodes}
    draft.roads = {road.id: _between(road, nodes) for road in new_roads}
    return draft.finish()


def _between(road: Road, heirs: Mapping[str, str]) -> Road:
    if road.start not in heirs and road.end not in heirs:
        return road
    return road.replace(start=heirs.get(road.start, road.start), end=heirs.get(road.end, road.end))
