"""The results of `movement_results` in words and columns, for tables and reports."""

from typing import NamedTuple

from solver.analysis.movement_results import JunctionResults, Performance
from solver.network.movements import (
    lane_group_label,
    turn_deg,
    turn_word,
)
from solver.network.names import approach_label, turn_label
from solver.network.network import Network
from solver.schema import Node
from solver.simulation.measures import Measure

_NO_TRAFFIC = 0.05  # veh/h

turn_name = turn_word  # the name by which the timing sheets call it

# By the name that `Row.value` takes.
COLUMNS = {
    "flow": Measure("Flow", "veh/h", 0, "Vehicles that passed, over the whole run"),
    "capacity": Measure(
        "Capacity", "veh/h", 0, "What could have passed. Shared lanes split theirs"
    ),
    "v_c": Measure("v/c", "", 2, "The traffic that arrived, over the capacity"),
    "control_delay_s": Measure(
        "Control delay", "s", 1, "The simulated delay and the overflow term"
    ),
    "overflow_delay_s": Measure(
        "Overflow term", "s", 1, "For chance queues, and slowing for a sign"
    ),
    "level_of_service": Measure("Level of service", "", 0, "From A to F, by the control delay"),
    "mean_queue": Measure("Mean queue", "veh", 1, "Vehicles held up, on average"),
    "longest_queue": Measure("Longest queue", "veh", 1, "The most held up in its lane group"),
    "stops": Measure("Stops each", "", 2, "Full stops a vehicle, with a slowing as part of one"),
}


class Row(NamedTuple):
    """A movement or a lane group."""

    node: str
    road: str
    onto: tuple[str, ...]
    approach: str  # such as "High Street eastbound"
    turn: str  # such as "Left", or "Pocket: left"
    performance: Performance

    @property
    def key(self) -> tuple[object, ...]:
        """What finds the same row among another scenario's."""
        return self.node, self.road, self.onto, self.turn

    def value(self, column: str) -> float | str:
        """One of `COLUMNS`."""
        found = self.performance
        if column == "overflow_delay_s":
            return found.control_delay_s - found.delay_s
        return getattr(found, column)


def movement_rows(network: Network, results: JunctionResults) -> list[Row]:
    """A row for each movement with any traffic, from left to right on each approach."""
    rows = []
    places = {
        key: place
        for place, key in enumerate(dict.fromkeys(r.movement.road for r in results.movements))
    }
    for node, movement, performance in sorted(
        results.movements, key=lambda r: (places[r.movement.road], -turn_deg(network, r.movement))
    ):
        if performance.demand > _NO_TRAFFIC and _is_worth_listing(network, network.nodes[node]):
            approach = approach_label(network, network.roads[movement.road])
            turn = turn_label(network, movement)
            rows.append(Row(node, movement.road, (movement.onto,), approach, turn, performance))
    return rows


def lane_group_rows(network: Network, results: JunctionResults) -> list[Row]:
    """A row for each lane group with any traffic."""
    rows = []
    for node, road_id, group, _, to, performance in results.lane_groups:
        if performance.demand > _NO_TRAFFIC and _is_worth_listing(network, network.nodes[node]):
            road = network.roads[road_id]
            lanes = lane_group_label(network, road, group, to)
            rows.append(Row(node, road_id, to, approach_label(network, road), lanes, performance))
    return rows


def _is_worth_listing(network: Network, node: Node) -> bool:
    """A node at which a street only carries on is no junction to an engineer."""
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    neighbours = {road.start for road in incoming} | {road.end for road in outgoing}
    return bool(node.signal) or len(neighbours) > 2
