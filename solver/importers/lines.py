"""Lines on the map, as complex numbers: x + iy in metres."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

# A heading is taken over this distance, so that a kink at a junction does not decide it.
_HEADING_OVER_M = 6.0


def length_of(line: Sequence[complex]) -> float:
    return sum(abs(b - a) for a, b in pairwise(line))


def first_heading(line: Sequence[complex], over_m: float = _HEADING_OVER_M) -> complex:
    """The unit vector along which a line sets off, or 0 if it goes nowhere."""
    far = next((point for point in line if abs(point - line[0]) >= over_m), line[-1])
    step = far - line[0]
    return step / abs(step) if step else 0j


def angle_deg(before: complex, after: complex) -> float:
    """The turn from one heading to another, positive to the left."""
    return math.degrees(cmath.phase(after * before.conjugate())) if before and after else 0.0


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
