"""What became of a scenario's nodes, roads and phases in an edit."""

from collections.abc import Container
from dataclasses import dataclass, field

from solver.network.movements import Movement, movements_named
from solver.network.network import Network
from solver.schema import Node, Phase, Road
from solver.schema.signals import LIGHT_KEYS


@dataclass
class IdMap:
    """The new ids and phase numbers, by the old. What is not listed is unchanged or has gone."""

    nodes: dict[str, str] = field(default_factory=dict)
    # A renamed road has one heir, and a split road two, from its start to its end.
    roads: dict[str, tuple[str, ...]] = field(default_factory=dict)
    reversed_roads: set[str] = field(default_factory=set)
    # The node that took over a source or an exit when the loose end moved.
    loose_ends: dict[str, str] = field(default_factory=dict)
    # For a node that was rephased, the new number of each phase that remains, by its old one.
    phases: dict[str, dict[int, int]] = field(default_factory=dict)

    def node(self, id: str) -> str:
        return self.nodes.get(id, id)

    def heirs(self, road_id: str) -> tuple[str, ...]:
        return self.roads.get(road_id, (road_id,))

    def leaving(self, road_id: str) -> str:
        """The road that now starts where this one did."""
        return self.heirs(road_id)[0]

    def arriving(self, road_id: str) -> str:
        """The road that now ends where this one did."""
        return self.heirs(road_id)[-1]

    def movement(self, before: Network, old: Node, name: str) -> str:
        """The new name of a road or a movement that ended at `old` in `before`."""
        if name in before.roads:
            return self.arriving(name)
        ((road_id, onto_id),) = movements_named(before, old, name)
        return Movement(self.arriving(road_id), self.leaving(onto_id)).name

    def relabelled(self, before: Network, old: Node, node: Node) -> Node:
        """The node with the new ids wherever it names roads. It was `old` in `before`."""

        def renamed(name: str) -> str:
            return self.movement(before, old, name)

        def relabelled(phase: Phase) -> Phase:
            return phase.replace(**{k: [*map(renamed, getattr(phase, k))] for k in LIGHT_KEYS})

        signal = node.signal
        if signal and not node.controller:  # a controller is mended as a whole
            signal = signal.replace(phases=[*map(relabelled, signal.phases)])
        return node.replace(
            turns={
                self.arriving(id): {self.leaving(onto): share for onto, share in shares.items()}
                for id, shares in node.turns.items()
            },
            priority={self.arriving(id): weight for id, weight in node.priority.items()},
            turning_factors={renamed(name): f for name, f in node.turning_factors.items()},
            minor=[*map(self.arriving, node.minor)],
            give_way={
                renamed(name): rule.replace(to=[*map(renamed, rule.to)]) if rule.to else rule
                for name, rule in node.give_way.items()
            },
            signal=signal,
        )

    def relabelled_road(self, road: Road, present: Container[str]) -> Road:
        """The road with new ids in its lane groups, and those `present` in its lorry's route."""
        if road.lorry:
            heirs = [heir for id in road.lorry.route for heir in self.heirs(id)]
            route = [id for id in heirs if id in present]
            road = road.replace(lorry=road.lorry.replace(route=route))
        if not any(id in self.roads for group in road.lane_groups for id in group.to):
            return road
        groups = [group.replace(to=[*map(self.leaving, group.to)]) for group in road.lane_groups]
        return road.replace(lane_groups=groups)
