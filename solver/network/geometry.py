"""Lines on the map, in metres with y up. Sums are done on complex numbers, x + iy."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from solver.schema import Road
from solver.schema.quantities import Point

_DEGREES_PER_PIECE = 3.0
_STRAIGHT_BELOW_DEG = 0.01
# A heading is taken over this distance, so that a kink at a junction does not decide it.
_HEADING_OVER_M = 6.0
_DIVIDED_BY_M, _LONGEST_SWERVE_M, _PARALLEL_WITHIN_DEG = 2.0, 30.0, 30.0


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


def length_of(line: Sequence[complex]) -> float:
    return sum(abs(b - a) for a, b in pairwise(line))


def first_heading(line: Sequence[complex], over_m: float = _HEADING_OVER_M) -> complex:
    """The unit vector along which a line sets off, or 0 if it goes nowhere."""
    far = next((point for point in line if abs(point - line[0]) >= over_m), line[-1])
    step = far - line[0]
    return step / abs(step) if step else 0j


def last_heading(line: Sequence[complex], over_m: float = _HEADING_OVER_M) -> complex:
    """The unit vector along which a line arrives, or 0 if it goes nowhere."""
    return -first_heading(line[::-1], over_m)


def angle_deg(before: complex, after: complex) -> float:
    """The turn from one heading to another, positive to the left."""
    return math.degrees(cmath.phase(after * before.conjugate())) if before and after else 0.0


def without_swerve(line: Sequence[complex], other: Sequence[complex]) -> list[complex] | None:
    """`line` run straight on to its end, if it and `other` are the two sides of a divided street.

    Both lines are given towards the node at which they end. They come up to it side by side, and
    swerve together only in a short last piece.
    """
    if len(line) < 3 or abs(line[-2] - other[-2]) < _DIVIDED_BY_M:
        return None
    heading = last_heading(line[:-1])
    others = last_heading(other[:-1] if len(other) > 2 else other)
    last = (line[-1] - line[-2]) * heading.conjugate()
    is_beside = heading and others and abs(angle_deg(heading, others)) < _PARALLEL_WITHIN_DEG
    if not (is_beside and last.real > 0 and abs(last) < _LONGEST_SWERVE_M):
        return None
    return [*line[:-1], line[-2] + last.real * heading]


def halves(line: Sequence[complex]) -> tuple[list[complex], list[complex]]:
    """A line cut at its middle. Both halves hold that point."""
    left_m, index = length_of(line) / 2, 0
    while (step_m := abs(line[index + 1] - line[index])) < left_m:
        left_m, index = left_m - step_m, index + 1
    middle = line[index] + (line[index + 1] - line[index]) * left_m / (step_m or 1)
    return [*line[: index + 1], middle], [middle, *line[index + 1 :]]


def simplified(line: Sequence[complex], tolerance_m: float) -> list[complex]:
    """Douglas and Peucker's method: keep only the points that the shape needs."""
    kept, spans = {0, len(line) - 1}, [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        inner = ((_distance(line[i], line[first], line[last]), i) for i in range(first + 1, last))
        distance_m, farthest = max(inner, default=(0.0, first))
        if distance_m > tolerance_m:
            kept.add(farthest)
            spans += [(first, farthest), (farthest, last)]
    return [line[index] for index in sorted(kept)]


def _distance(point: complex, start: complex, end: complex) -> float:
    along = min(max(((point - start) / (end - start)).real, 0), 1) if start != end else 0
    return abs(point - start - along * (end - start))
