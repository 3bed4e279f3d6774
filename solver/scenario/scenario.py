"""The Scenario: one frozen, checked value that holds everything needed to repeat a run."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver import limits
from solver.errors import InputError
from solver.scenario import controls
from solver.scenario.checks import check_node, checked_network
from solver.scenario.history import History
from solver.scenario.network import Network
from solver.scenario.parts import Event, Model, Node, Objective, Road, Simulation
from solver.scenario.value import Value

# Keeps a quotient such as 2999.9999999 / 100 from losing a cell or gaining a step.
ROUNDING = 1e-9


class Scenario(Value):
    name: str = ""
    description: str = ""
    driving_side: Literal["right", "left"] = "right"
    model: Model = Model()
    simulation: Simulation
    objective: Objective = Objective()
    nodes: tuple[Node, ...] = ()
    roads: tuple[Road, ...] = ()
    events: Annotated[tuple[Event, ...], Field(max_length=limits.MAX_EVENTS)] = ()

    def controls(self) -> dict[str, float]:
        """Every control's name and its value at the start of the run."""
        return {control.name: control.value for control in controls.all_controls(self.network)}

    def with_controls(self, values: Mapping[str, float]) -> Self:
        """A copy with controls such as `J1.beta` set, in the order given."""
        return self.with_parts(
            [
                controls.changed_part(self.network, part, part_values)
                for part, part_values in controls.by_part(self.network, values)
            ]
        )

    def with_parts(self, parts: Collection[Node | Road]) -> Self:
        """A checked copy in which these take the place of the nodes and roads with their ids."""
        nodes = {part.id: part for part in parts if isinstance(part, Node)}
        roads = {part.id: part for part in parts if isinstance(part, Road)}
        if not roads and all(node.at == self.network.nodes[id].at for id, node in nodes.items()):
            return self._with_settings_of(nodes)
        return self.replace(
            nodes=[nodes.get(node.id, node) for node in self.nodes],
            roads=[roads.get(road.id, road) for road in self.roads],
        )

    def _with_settings_of(self, nodes: Mapping[str, Node]) -> Self:
        """Keeps all that is known of the roads, so that a slider need not check a whole city."""
        network = self.network.with_nodes(nodes)
        for node in nodes.values():
            check_node(network, node)
        changed = self.model_copy(update={"nodes": tuple(network.nodes.values())})
        vars(changed).update(network=network, history=History(network, self.events))
        return changed

    def events_passed(self, time_s: float) -> int:
        return sum(event.time_s <= time_s for event in self.events)

    @cached_property
    def network(self) -> Network:
        return checked_network(self.model, self.nodes, self.roads)

    @cached_property
    def history(self) -> History:
        return History(self.network, self.events)

    @cached_property
    def lengths_m(self) -> tuple[float, ...]:
        return tuple(map(self.network.length_m, self.roads))

    @cached_property
    def cell_counts(self) -> tuple[int, ...]:
        cell_m = self.simulation.cell_m
        return tuple(max(1, int(length_m / cell_m + ROUNDING)) for length_m in self.lengths_m)

    @cached_property
    def top_speed_kmh(self) -> float:
        """The highest speed limit on any road at any time."""
        later = [road for versions in self.history.roads.values() for _, road in versions]
        speeds = map(self.network.speed_kmh, [*self.roads, *later])
        return max(speeds, default=self.model.speed_kmh)

    @property
    def largest_stable_step_s(self) -> float:
        return self.simulation.cell_m / (self.top_speed_kmh / 3.6)

    @property
    def step_s(self) -> float:
        return self.simulation.step_s or self.largest_stable_step_s / 2

    @property
    def steps(self) -> int:
        return max(1, math.ceil(self.simulation.duration_s / self.step_s - ROUNDING))

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if self.step_s > self.largest_stable_step_s * (1 + 1e-12):
            raise InputError(
                f"simulation.step_s: {self.step_s:g} s is unstable with "
                f"{self.simulation.cell_m:g} m cells at {self.top_speed_kmh:g} km/h. "
                f"The largest stable step is {_rounded_down(self.largest_stable_step_s):g} s."
            )
        cells, steps = sum(self.cell_counts), self.steps
        for count, limit, what, advice in (
            (cells, limits.MAX_CELLS, "cells", "Raise cell_m, or check the roads' length_m"),
            (steps, limits.MAX_STEPS, "steps", "Shorten duration_s, or raise cell_m or step_s"),
            (cells * steps, limits.MAX_CELL_STEPS, "cell-steps", "Raise cell_m or cut duration_s"),
        ):
            if count > limit:
                raise InputError(
                    f"simulation: {count:,} {what} is past the limit of {limit:,}. {advice}."
                )
        return self


def _rounded_down(value: float) -> float:
    """To four figures, so that the value named can be typed back in."""
    scale = 10.0 ** (3 - math.floor(math.log10(value)))
    return math.floor(value * scale) / scale
