"""What to call a movement at one node. Its turn is the one that its whole junction gives it."""

from collections.abc import Iterable

from solver.network.junction_movements import JunctionMovements
from solver.network.junctions import junctions_of
from solver.network.movements import Movement, lane_groups, turn_deg, turn_word, used_movements
from solver.network.names import (
    approach_label,
    coming_from,
    going_to,
    side_letters,
    street_label,
    turn_onto_label,
)
from solver.network.network import Network
from solver.schema import Road
from solver.text import counted


def movement_names(network: Network, movement: Movement) -> tuple[str, str]:
    """A node's movement as its whole junction has it, such as "Main Street northbound" and "left".

    One that several ways through the junction share is named as it is at its own node.
    """
    _, approach, turn = _entry_and_names(network, movement)
    return approach, turn


def direction_and_turn(network: Network, movement: Movement) -> tuple[str, str]:
    """The same without the street, such as "northbound" and "left", where room is short."""
    entry, approach, turn = _entry_and_names(network, movement)
    return approach.removeprefix(f"{street_label(entry)} "), turn


def _entry_and_names(network: Network, movement: Movement) -> tuple[Road, str, str]:
    road = network.roads[movement.road]
    junction = junctions_of(network).at(road.end)
    if junction and len(junction.node_ids) > 1:
        ways = JunctionMovements(network, junction).by_node_movement().get(movement, [])
        if len(ways) == 1:
            entry = junction.all_legs[ways[0].entry].roads_in[0]
            turn = ways[0].turn.word(network.driving_side)
            return entry, junction.approach_label(network, entry), turn
    return road, approach_label(network, road), turn_word(network, movement)


def turn_name(network: Network, movement: Movement) -> str:
    """Left, through, right or U-turn."""
    return movement_names(network, movement)[1]


def stop_line_label(network: Network, road: Road) -> str:
    """A road into a node, by the junction's approach that all its traffic comes from, if one."""
    used = [m for m in used_movements(network, network.nodes[road.end]) if m.road == road.id]
    approaches = {movement_names(network, movement)[0] for movement in used}
    return approaches.pop() if len(approaches) == 1 else approach_label(network, road)


def turn_label(network: Network, movement: Movement) -> str:
    """Such as "Left", with the road that it leads to where an approach has two such turns."""
    node, word = network.nodes[network.roads[movement.road].end], turn_name(network, movement)
    alike = [
        network.roads[way.onto]
        for way in used_movements(network, node)
        if way.road == movement.road and turn_name(network, way) == word
    ]
    return turn_onto_label(word, network.roads[movement.onto], alike)


def turn_text(network: Network, movement: Movement) -> str:
    """A movement in short, such as "W left"."""
    side = -network.headings(network.roads[movement.road])[1]
    return f"{side_letters(side)} {turn_name(network, movement)}"


def movement_text(network: Network, movement: Movement) -> str:
    """A movement in full, such as "From W: 1, left to N: 6"."""
    start = f"From {coming_from(network, network.roads[movement.road])}"
    if not movement.onto:
        return start
    end = going_to(network, network.roads[movement.onto])
    return f"{start}, {turn_name(network, movement)} to {end}"


def lane_group_label(network: Network, road: Road, place: int, to: Iterable[str]) -> str:
    """A lane group in a few words, such as "Pocket: left" or "2 lanes: through, right".

    Args:
        network: The network that holds the road.
        road: The road that the group is on.
        place: The group's place in `lane_groups`.
        to: The roads that its traffic takes.
    """
    group = lane_groups(network, road)[place]
    movements = sorted((Movement(road.id, id) for id in to), key=lambda m: -turn_deg(network, m))
    turns = ", ".join(dict.fromkeys(turn_name(network, movement) for movement in movements))
    if group.length_m and group.lanes == 1:
        return f"Pocket: {turns}"
    lanes = counted(group.lanes, "pocket lane" if group.length_m else "lane")
    return f"{lanes}: {turns}"
