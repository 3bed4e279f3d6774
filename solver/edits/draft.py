"""A scenario in the middle of an edit, when it need not be consistent."""

from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import count, product
from string import ascii_uppercase
from typing import Any

from solver.edits import approach_lanes, node_repair, rephasing
from solver.edits.events import carried_events
from solver.edits.id_map import IdMap
from solver.errors import InputError
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Node, Road
from solver.schema.quantities import Point


class Draft:
    """A scenario's nodes and roads during an edit.

    Change `nodes` and `roads` freely, note new ids in `id_map`, and then `finish`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._before = scenario
        self.nodes = dict(scenario.network.nodes)
        self.roads = dict(scenario.network.roads)
        self.id_map = IdMap()
        self._rewired: set[str] = set()  # the nodes whose movements have changed
        self._node_ids = free_node_ids(scenario.network.nodes)
        self._road_ids = free_road_ids(scenario.network.roads)

    def add_node(self, at: Point, id: str = "") -> str:
        id = id or next(self._node_ids)
        self.nodes[id] = Node.checked({"id": id, "at": at})
        return id

    def add_road(self, start: str, end: str, **fields: Any) -> Road:
        road = Road.checked({"id": self.new_road_id(), "start": start, "end": end, **fields})
        self.roads[road.id] = road
        return road

    def new_road_id(self) -> str:
        return next(self._road_ids)

    def hand_over(self, old_end: str, new_end: str) -> None:
        """Offer one node's source and exit to another, which keeps them if it is a loose end."""
        old, new = self._before.network.nodes[old_end], self.nodes[new_end]
        self.nodes[new_end] = new.replace(
            source=new.source or old.source, exit=new.exit or old.exit
        )
        self.id_map.loose_ends[old_end] = new_end

    def rephase(self, node_id: str, plan: rephasing.Plan) -> None:
        self.nodes[node_id] = self._rephased(self.nodes[node_id], plan)

    def finish(self) -> Scenario:
        """Mend the nodes, lanes and events that the edit has upset, and check the whole."""
        before, side = self._before, self._before.driving_side
        roads = [self.id_map.relabelled_road(road, self.roads) for road in self.roads.values()]
        network = Network(before.model, [*self.nodes.values()], roads, side)
        old_nodes = {self.id_map.node(node.id): node for node in before.nodes}
        nodes = [self._mended(network, n, old_nodes.get(n.id)) for n in self.nodes.values()]
        network = Network(before.model, nodes, roads, side)
        roads = [
            approach_lanes.refitted(network, road)
            if road.lane_groups and road.end in self._rewired
            else road
            for road in roads
        ]
        network = Network(before.model, nodes, roads, side, before.fleet)
        events = carried_events(before, network, self.id_map)
        return rebuilt(before, nodes=nodes, roads=roads, events=events)

    def _mended(self, network: Network, node: Node, old: Node | None) -> Node:
        before, id_map = self._before.network, self.id_map
        old_in, old_out = (
            [road.id for road in table[old.id]] if old else []
            for table in (before.incoming, before.outgoing)
        )
        if old and any(id in id_map.roads for id in old_in + old_out):
            node = id_map.relabelled(before, old, node)
        known_in, known_out = {*map(id_map.arriving, old_in)}, {*map(id_map.leaving, old_out)}
        incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
        if known_in != {road.id for road in incoming} or known_out != {r.id for r in outgoing}:
            node = node_repair.refitted(network, node, known_out)
        elif not old or before.is_junction(old) == network.is_junction(node):
            return node_repair.uncrossed(network, node)
        self._rewired.add(node.id)
        node = node_repair.uncrossed(network, node)
        crossed = old is not None and node_repair.streets_cross(before, old)
        node = node_repair.with_right_of_way(network, node, known_in, crossed)
        if node.signal:
            known_out = known_out if old and before.is_junction(old) else set()
            node = self._rephased(node, rephasing.refitted(network, node, known_in, known_out))
        return node

    def _rephased(self, node: Node, plan: rephasing.Plan) -> Node:
        self.id_map.phases[node.id] = [origin for origin, _ in plan]
        signal = (vars(node.signal) if node.signal else {}) | {"phases": [p for _, p in plan]}
        return node.replace(signal=signal if plan else None)


def rebuilt(scenario: Scenario, **changes: Any) -> Scenario:
    """Like `replace`, but a given time step that would turn unstable becomes automatic."""
    simulation = changes.get("simulation", scenario.simulation)
    if simulation.step_s is not None:
        with suppress(InputError):
            return scenario.replace(**changes)
        changes["simulation"] = simulation.replace(step_s=None)
    return scenario.replace(**changes)


def free_node_ids(taken: Container[str]) -> Iterator[str]:
    """The ids that are not taken: A to Z, then AA, AB and so on."""
    ids = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    return (id for id in ids if id not in taken)


def free_road_ids(taken: Container[str]) -> Iterator[str]:
    return (id for id in map(str, count(1)) if id not in taken)
