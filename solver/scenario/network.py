"""Roads and nodes by id, what meets where, and the defaults that a file leaves unsaid."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

from solver.scenario import geometry
from solver.scenario.parts import Model, Node, Road
from solver.scenario.quantities import Point


class Network:
    """A read-only index over a scenario's parts. Roads keep the order of the file."""

    def __init__(self, model: Model, nodes: Sequence[Node], roads: Sequence[Road]) -> None:
        self.model = model
        self.nodes = {node.id: node for node in nodes}
        self.roads = {road.id: road for road in roads}
        self.incoming: dict[str, list[Road]] = {node.id: [] for node in nodes}
        self.outgoing: dict[str, list[Road]] = {node.id: [] for node in nodes}
        for road in roads:
            self.incoming[road.end].append(road)
            self.outgoing[road.start].append(road)

    def with_nodes(self, nodes: Mapping[str, Node]) -> Self:
        """The same roads, with other versions of these nodes."""
        twin = copy(self)
        twin.nodes = {**self.nodes, **nodes}
        return twin

    def speed_kmh(self, road: Road) -> float:
        return road.speed_kmh or self.model.speed_kmh

    def length_m(self, road: Road) -> float:
        return road.length_m or geometry.drawn_length_m(road, *self._ends(road))

    def centre_line(self, road: Road) -> list[Point]:
        return geometry.centre_line(road, *self._ends(road))

    def _ends(self, road: Road) -> tuple[Point, Point]:
        return self.nodes[road.start].at, self.nodes[road.end].at

    def is_exit(self, node: Node) -> bool:
        """Whether traffic that reaches this node leaves the network."""
        return bool(self.incoming[node.id]) and not self.is_junction(node)

    def is_junction(self, node: Node) -> bool:
        """Whether traffic crosses this node from one road to another."""
        is_edge = node.source is not None or node.exit is not None
        return not is_edge and bool(self.incoming[node.id] and self.outgoing[node.id])

    def shares(self, node: Node, road: Road) -> Mapping[str, float]:
        """The share of `road`'s traffic that takes each road out of a junction. They add to 1."""
        outgoing = self.outgoing[node.id]
        weights = node.turns.get(road.id)
        if weights is None:
            onward = [out for out in outgoing if out.end != road.start] or outgoing
            weights = {out.id: 1.0 for out in onward}
        total = sum(weights.values())
        return {out.id: weights.get(out.id, 0.0) / total for out in outgoing}

    def priorities(self, node: Node) -> Mapping[str, float]:
        """Each incoming road's share of the priority, by default its share of the capacity."""
        incoming = self.incoming[node.id]
        weights = node.priority or {road.id: road.lanes * self.speed_kmh(road) for road in incoming}
        total = sum(weights.values())
        return {road.id: weights[road.id] / total for road in incoming}
