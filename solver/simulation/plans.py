"""Turns a scenario's nodes, schedules and events into the kernel's tables of plans."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from solver import arrays
from solver.arrays import NEVER_S, Crossing, Feed, Plans
from solver.scenario import CappedExit, Node, Road, Scenario
from solver.scenario.quantities import entries

_UNCAPPED = 1e30
# A priority this small is a give-way sign. Dividing by it would overflow.
_NEGLIGIBLE = 1e-15


def build_plans(scenario: Scenario, road_index: Mapping[str, int]) -> tuple[Plans, list[int]]:
    """The tables, and the row of each node's first plan."""
    tables = PlanTables(scenario, road_index)
    first_plans = [tables.add_node(node) for node in scenario.nodes]
    return tables.as_arrays(), first_plans


class PlanTables:
    """Rows are tuples in the order of the fields in `solver.arrays`."""

    def __init__(self, scenario: Scenario, road_index: Mapping[str, int]) -> None:
        self._network = scenario.network
        self._history = scenario.history
        self._road_index = road_index
        self.plans: list[tuple] = []
        self.phases: list[tuple] = []
        self.approaches: list[tuple] = []
        self.turns: list[tuple] = []
        self.outlets: list[int] = []

    def copy(self) -> Self:
        twin = copy(self)
        twin.plans, twin.phases, twin.turns = self.plans[:], self.phases[:], self.turns[:]
        twin.approaches, twin.outlets = self.approaches[:], self.outlets[:]
        return twin

    def as_arrays(self) -> Plans:
        return Plans(
            np.array(self.plans, arrays.PLAN),
            np.array(self.phases, arrays.PHASE),
            np.array(self.approaches, arrays.APPROACH),
            np.array(self.turns, arrays.TURN),
            np.array(self.outlets, np.uint32),
        )

    def add_node(self, node: Node) -> int:
        """Returns the row of its first plan."""
        first_plan, first_outlet = len(self.plans), len(self.outlets)
        self.outlets += [self._road_index[road.id] for road in self._network.outgoing[node.id]]
        outlets = (first_outlet, len(self.outlets))
        versions = self._history.as_run(node)
        ends_s = [from_s for from_s, _ in versions[1:]] + [NEVER_S]
        for (from_s, version), end_s in zip(versions, ends_s, strict=True):
            crossing = self._add_crossing(version)
            for feed in self._feeds(version, from_s, end_s):
                self.plans.append(feed + crossing + outlets)
        return first_plan

    def _feeds(self, node: Node, from_s: float, end_s: float) -> list[tuple]:
        """The first fields of a plan, once for each schedule entry in this stretch of time."""
        source, outgoing = node.source, self._network.outgoing[node.id]
        if source is None or not outgoing:
            return [(end_s, Feed.NONE, 0, 0.0, 0.0)]
        is_flow = source.kind == "flow"
        feed, unit = (
            (Feed.FLOW, 1.0) if is_flow else (Feed.DENSITY, self._network.model.jam_density)
        )
        road = self._road_index[outgoing[0].id]
        changes_s = {time_s for time_s, _ in entries(source.inflow) + entries(source.drivers)}
        inner_s = sorted(time_s for time_s in changes_s if from_s < time_s < end_s)
        return [
            (until_s, feed, road, source.inflow_at(start_s) / unit, source.drivers_at(start_s))
            for start_s, until_s in zip([from_s, *inner_s], [*inner_s, end_s], strict=True)
        ]

    def _add_crossing(self, node: Node) -> tuple:
        """Add the node's phases. Returns the plan's fields from `strict` to `end_phase`."""
        first_phase = len(self.phases)
        incoming = self._network.incoming[node.id]
        cycle_s = offset_s = 0.0
        if node.signal is None:
            self._add_phase(node, incoming, 0.0, 0.0)
        else:
            for phase in node.signal.phases:
                if phase.duration_s:
                    green = [road for road in incoming if road.id in phase.green]
                    self._add_phase(node, green, cycle_s, phase.duration_s)
                cycle_s += phase.duration_s
            offset_s = node.signal.offset_s % cycle_s
        capacity = node.exit.capacity if isinstance(node.exit, CappedExit) else _UNCAPPED
        return node.rule == "strict", capacity, cycle_s, offset_s, first_phase, len(self.phases)

    def _add_phase(
        self, node: Node, moving: Sequence[Road], start_s: float, duration_s: float
    ) -> None:
        first = len(self.approaches)
        if self._network.is_junction(node):
            self._add_approaches(node, moving)
            count, outlets = len(self.approaches) - first, len(self._network.outgoing[node.id])
            crossing = Crossing.DIVERGE if count == 1 else Crossing.GENERAL
            crossing = Crossing.MERGE if (count, outlets) == (2, 1) else crossing
        else:
            self.approaches += [(self._road_index[road.id], 0.0, 0, 0) for road in moving]
            crossing = Crossing.NEUMANN_EXIT if node.exit == "neumann" else Crossing.FREE_EXIT
        if len(self.approaches) > first:
            self.phases.append((start_s, duration_s, crossing, first, len(self.approaches)))

    def _add_approaches(self, node: Node, moving: Sequence[Road]) -> None:
        priorities = self._network.priorities(node)
        weights = [priorities[r.id] if priorities[r.id] > _NEGLIGIBLE else 0.0 for r in moving]
        total = sum(weights)
        for road, weight in zip(moving, weights, strict=True):
            if node.rule == "strict" and weight == 0:
                continue
            first_turn = len(self.turns)
            for outlet, (onto, share) in enumerate(self._network.shares(node, road).items()):
                if share > 0:
                    self.turns.append((self._road_index[onto], outlet, share))
            priority = weight / total if total else 1 / len(moving)
            self.approaches.append(
                (self._road_index[road.id], priority, first_turn, len(self.turns))
            )
