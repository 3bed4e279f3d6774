"""The results of `movement_results` in words and columns, for tables and reports."""

import cmath
import math
from typing import NamedTuple

from solver.analysis.movement_results import JunctionResults, Performance
from solver.network.geometry import halves
from solver.network.movements import (
    Movement,
    lane_group_label,
    turn_deg,
    turn_word,
    used_movements,
)
from solver.network.network import Network
from solver.schema import Node, Road
from solver.simulation.measures import Measure

_NO_TRAFFIC = 0.05  # veh/h
_BEND_WITHIN_DEG = 55
_BOUNDS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_SIDES = {2: ("left", "right"), 3: ("left", "middle", "right")}  # as drivers see them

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


def approach_label(network: Network, road: Road) -> str:
    """A road into a junction with its direction, and its side if a parallel one has the same."""
    label = _name_and_direction(network, road)
    named = (each for each in network.incoming[road.end] if each.name == road.name)
    alike = [each for each in named if _name_and_direction(network, each) == label]
    if len(alike) == 1:
        return label
    heading = sum(network.headings(each)[1] for each in alike)
    left_m = {}
    for each in alike:
        middle = halves([complex(*point) for point in network.centre_line(each)])[1][0]
        left_m[each.id] = round((middle * abs(heading) / heading).imag)
    sides = _SIDES.get(len(alike))
    if not sides or len(set(left_m.values())) < len(alike):
        return f"{label}, road {road.id}"
    return f"{label}, {sides[sum(m > left_m[road.id] for m in left_m.values())]} branch"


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


def turn_name(network: Network, movement: Movement) -> str:
    """Left, through, right or U-turn. A street that only bends at a junction goes through."""
    road, word = network.roads[movement.road], turn_word(network, movement)
    if word == "through" or not road.name or network.roads[movement.onto].name != road.name:
        return word
    ways = [m for m in used_movements(network, network.nodes[road.end]) if m.road == road.id]
    straightest = min(ways, key=lambda way: abs(turn_deg(network, way)), default=None)
    is_bend = movement == straightest and abs(turn_deg(network, movement)) < _BEND_WITHIN_DEG
    return "through" if is_bend else word


def turn_label(network: Network, movement: Movement) -> str:
    """Such as "Left", with the road that it leads to where an approach has two such turns."""
    road, word = network.roads[movement.road], turn_name(network, movement)
    ways = [m for m in used_movements(network, network.nodes[road.end]) if m.road == road.id]
    alike = [way.onto for way in ways if turn_name(network, way) == word]
    title = word[0].upper() + word[1:]
    if len(alike) < 2:
        return title
    has_names = len({network.roads[id].label for id in alike}) == len(alike)
    return (
        f"{title} to {network.roads[movement.onto].label if has_names else f'road {movement.onto}'}"
    )


def _name_and_direction(network: Network, road: Road) -> str:
    turns = cmath.phase(network.headings(road)[1]) / math.tau
    # The four main points serve, unless two approaches would share one.
    others = (network.headings(each)[1] for each in network.incoming[road.end])
    quarters = [round(4 * cmath.phase(heading) / math.tau) % 4 for heading in others]
    is_shared = quarters.count(round(4 * turns) % 4) > 1
    bound = _BOUNDS[(round(8 * turns) if is_shared else 2 * round(4 * turns)) % 8]
    return f"{road.name or f'Road {road.id}'} {bound}bound"


def _is_worth_listing(network: Network, node: Node) -> bool:
    """A node at which a street only carries on is no junction to an engineer."""
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    neighbours = {road.start for road in incoming} | {road.end for road in outgoing}
    return bool(node.signal) or len(neighbours) > 2
