"""The line that a road follows on the map, in metres with y up."""

import math
from itertools import pairwise

from solver.scenario.parts import Road
from solver.scenario.quantities import Point

_DEGREES_PER_PIECE = 3.0
_STRAIGHT_BELOW_DEG = 0.01


def centre_line(road: Road, start: Point, end: Point) -> list[Point]:
    """The road as a polyline from its start to its end."""
    if abs(road.bend_deg) < _STRAIGHT_BELOW_DEG:
        return [start, *road.via, end]
    bend = math.radians(road.bend_deg)
    origin, chord = complex(*start), complex(*end) - complex(*start)
    centre = origin + chord / 2 * complex(1, 1 / math.tan(bend / 2))
    pieces = math.ceil(abs(road.bend_deg) / _DEGREES_PER_PIECE)
    angles = (bend * piece / pieces for piece in range(1, pieces))
    inner = (centre + (origin - centre) * complex(math.cos(a), math.sin(a)) for a in angles)
    return [start, *((point.real, point.imag) for point in inner), end]


def drawn_length_m(road: Road, start: Point, end: Point) -> float:
    if abs(road.bend_deg) < _STRAIGHT_BELOW_DEG:
        return sum(math.dist(a, b) for a, b in pairwise((start, *road.via, end)))
    half_bend = math.radians(road.bend_deg) / 2
    return math.dist(start, end) * half_bend / math.sin(half_bend)
