"""Telling apart the roads at a node, which often share a street's name."""

import cmath
import math

from solver.network.movements import Movement, turn_word
from solver.network.network import Network
from solver.schema import Road

_POINTS = ("E", "NE", "N", "NW", "W", "SW", "S", "SE")


def coming_from(network: Network, road: Road) -> str:
    """A road in by its side and name, such as "W: 1" or "W: High Street"."""
    return _named(road, -network.headings(road)[1])


def going_to(network: Network, road: Road) -> str:
    return _named(road, network.headings(road)[0])


def turn_text(network: Network, movement: Movement) -> str:
    """A movement in short, such as "W left"."""
    side = -network.headings(network.roads[movement.road])[1]
    return f"{_point(side)} {turn_word(network, movement)}"


def movement_text(network: Network, movement: Movement) -> str:
    """A movement in full, such as "From W: 1, left to N: 6"."""
    start = f"From {coming_from(network, network.roads[movement.road])}"
    if not movement.onto:
        return start
    end = going_to(network, network.roads[movement.onto])
    return f"{start}, {turn_word(network, movement)} to {end}"


def _named(road: Road, side: complex) -> str:
    return f"{_point(side)}: {road.name or road.id}"


def _point(side: complex) -> str:
    return _POINTS[round(cmath.phase(side) / math.tau * len(_POINTS)) % len(_POINTS)]
