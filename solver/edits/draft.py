"""A scenario in the middle of an edit, when it need not be consistent."""

from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import count, product
from string import ascii_uppercase
from typing import Any

from solver.edits import approach_lanes, controller_repair, node_repair, rephasing
from solver.edits.controller_repair import KnownRoads
from solver.edits.counts import carried_counts
from solver.edits.events import carried_events
from solver.edits.id_map import IdMap
from solver.errors import InputError
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Node, Road, Signal, SignalPlan
from solver.schema.quantities import Point
from solver.signals.controllers import controller_of, new_controller, nodes_run_by, signal_plan


class Draft:
    """A scenario's nodes and roads during an edit.

    Change `nodes` and `roads` freely, note new ids in `id_map`, and then `finish`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._before = scenario
        self.nodes = dict(scenario.network.nodes)
        self.roads = dict(scenario.network.roads)
        self.id_map = IdMap()
        self._rewired: dict[str, KnownRoads] = {}  # the nodes whose movements have changed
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

    def rephase(self, node_id: str, phasing: rephasing.Phasing) -> None:
        """Give a node's controller these stages. With none, the node alone loses its signal."""
        node = self.nodes[node_id]
        if not (node.controller and phasing):
            self.nodes[node_id] = self._rephased(node, phasing)
            return
        old, phases = node.controller.plan, [phase for _, phase in phasing]
        if isinstance(old, Signal):
            self.replan(node_id, old.replace(phases=phases))
        else:
            assert node.signal  # the stages that the rings gave it
            self.replan(node_id, node.signal.replace(phases=phases))
        for id in node.controller.node_ids:
            self.id_map.phases[id] = _new_numbers(old, phasing)

    def replan(self, node_id: str, plan: SignalPlan) -> None:
        """Give a node's controller another plan for the same roads."""
        controller = new_controller(controller_of(self.nodes[node_id]).node_ids, plan)
        self.nodes |= {node.id: node for node in nodes_run_by(self._before.network, controller)}

    def finish(self) -> Scenario:
        """Mend the nodes, lanes, events and counts that the edit has upset, and check the whole."""
        before, side = self._before, self._before.driving_side
        roads = [self.id_map.relabelled_road(road, self.roads) for road in self.roads.values()]
        network = Network(before.model, [*self.nodes.values()], roads, side)
        old_nodes = {self.id_map.node(node.id): node for node in before.nodes}
        nodes = [self._mended(network, n, old_nodes.get(n.id)) for n in self.nodes.values()]
        nodes = self._with_controllers_mended(Network(before.model, nodes, roads, side))
        network = Network(before.model, nodes, roads, side)
        roads = [
            approach_lanes.refitted(network, road)
            if road.lane_groups and road.end in self._rewired
            else road
            for road in roads
        ]
        network = Network(before.model, nodes, roads, side, before.fleet)
        events = carried_events(before, network, self.id_map)
        counts = carried_counts(before, network.roads, self.id_map)
        return rebuilt(before, nodes=nodes, roads=roads, events=events, counts=counts)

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
        if not (old and before.is_junction(old)):
            known_out = set()
        self._rewired[node.id] = KnownRoads(known_in, known_out)
        node = node_repair.uncrossed(network, node)
        crossed = old is not None and node_repair.streets_cross(before, old)
        node = node_repair.with_right_of_way(network, node, known_in, crossed)
        if node.signal and not node.controller:
            node = self._rephased(node, rephasing.refitted(network, node, known_in, known_out))
        return node

    def _rephased(self, node: Node, phasing: rephasing.Phasing) -> Node:
        """The node with a lone signal of these phases, or with no signal."""
        if not phasing:
            return node.replace(signal=None, controller=None)
        signal: dict[str, Any] = {"phases": [phase for _, phase in phasing]}
        if node.signal:
            self.id_map.phases[node.id] = _new_numbers(signal_plan(node), phasing)
            signal = vars(node.signal) | signal
        return node.replace(signal=signal)

    def _with_controllers_mended(self, network: Network) -> list[Node]:
        by_controller: dict[str, list[Node]] = {}
        for node in network.nodes.values():
            if node.controller:
                by_controller.setdefault(node.controller.id, []).append(node)
        nodes, before = dict(network.nodes), self._before.network
        for own in by_controller.values():
            mended = controller_repair.refitted(before, network, own, self.id_map, self._rewired)
            nodes |= {node.id: node for node in mended}
        return list(nodes.values())


def _new_numbers(old: SignalPlan, phasing: rephasing.Phasing) -> dict[int, int]:
    pairs = enumerate((origin for origin, _ in phasing), start=1)
    return {old.numbers[origin]: number for number, origin in pairs if origin is not None}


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
