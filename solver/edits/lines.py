"""Where roads pass and cross. Points are computed as complex numbers, x + iy."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.network.network import Network
from solver.schema import Road
from solver.schema.quantities import Point

TOUCHING_M = 0.05


class Foot(NamedTuple):
    """The point of a line that is nearest to some other."""

    at: Point
    piece: int
    share: float  # of the line's length, from its start


class Lines:
    """A network's nodes and the straight pieces of its roads, for searching all at once."""

    def __init__(self, network: Network, without_nodes: Collection[str] = ()) -> None:
        self._nodes = [node for node in network.nodes.values() if node.id not in without_nodes]
        self._places = np.array([complex(*node.at) for node in self._nodes], complex)
        pieces = []
        for road in network.roads.values():
            if road.start not in without_nodes and road.end not in without_nodes:
                for start, end in pairwise(network.centre_line(road)):
                    pieces.append((road.id, complex(*start), complex(*end)))
        self._road_ids = [id for id, _, _ in pieces]
        self._starts = np.array([start for _, start, _ in pieces], complex)
        self._spans = np.array([end - start for _, start, end in pieces], complex)

    def node_near(self, at: Point, reach_m: float = TOUCHING_M) -> str | None:
        distances = np.abs(self._places - complex(*at))
        is_near = distances.min(initial=math.inf) <= reach_m
        return self._nodes[int(distances.argmin())].id if is_near else None

    def on_road_near(self, at: Point, reach_m: float) -> Point | None:
        feet = self._feet(at)
        distances = np.abs(feet - complex(*at))
        is_near = distances.min(initial=math.inf) <= reach_m
        return as_pair(feet[distances.argmin()]) if is_near else None

    def roads_through(self, at: Point) -> list[str]:
        touching = np.flatnonzero(np.abs(self._feet(at) - complex(*at)) <= TOUCHING_M)
        return list(dict.fromkeys(self._road_ids[piece] for piece in touching))

    def meetings(self, start: Point, end: Point) -> list[Point]:
        """Where a straight line crosses roads or passes over nodes, in order, ends left out."""
        length_m = math.dist(start, end)
        origin, heading = complex(*start), (complex(*end) - complex(*start)) / length_m
        # Seen along the line, a piece crosses where its y changes sign.
        near, far = ((p - origin) / heading for p in (self._starts, self._starts + self._spans))
        crosses = (near.imag * far.imag <= 0) & (np.abs(near.imag - far.imag) > TOUCHING_M)
        near, far, nodes = near[crosses], far[crosses], (self._places - origin) / heading
        crossings_m = near.real + (far - near).real * near.imag / (near.imag - far.imag)
        stops_m = [0.0]
        for x_m in sorted([*crossings_m, *nodes.real[np.abs(nodes.imag) <= TOUCHING_M]]):
            if stops_m[-1] + 2 * TOUCHING_M < x_m < length_m - 2 * TOUCHING_M:
                stops_m.append(x_m)
        return [as_pair(origin + heading * x_m) for x_m in stops_m[1:]]

    def _feet(self, at: Point) -> np.ndarray:
        return self._starts + self._spans * _shares_along(self._starts, self._spans, at)


def foot_on(line: Sequence[Point], at: Point) -> Foot:
    corners = np.array([complex(*point) for point in line])
    starts, spans = corners[:-1], np.diff(corners)
    shares = _shares_along(starts, spans, at)
    feet, lengths = starts + spans * shares, np.abs(spans)
    piece = int(np.abs(feet - complex(*at)).argmin())
    along_m = lengths[:piece].sum() + shares[piece] * lengths[piece]
    return Foot(as_pair(feet[piece]), piece, float(along_m / (lengths.sum() or 1.0)))


def middle_of(line: Sequence[Point]) -> Point:
    corners = np.array([complex(*point) for point in line])
    along_m = np.append(0.0, np.cumsum(np.abs(np.diff(corners))))
    return as_pair(complex(np.interp(along_m[-1] / 2, along_m, corners)))


def twins(network: Network, road: Road) -> list[Road]:
    """The roads that run the other way along the same line."""
    shape = (road.start, road.via[::-1], -road.bend_deg)
    others = (other for other in network.outgoing[road.end] if other.id != road.id)
    return [other for other in others if (other.end, other.via, other.bend_deg) == shape]


def as_pair(place: complex) -> Point:
    """A place as a point, to the millimetre, which keeps the file tidy."""
    return round(float(place.real), 3) + 0.0, round(float(place.imag), 3) + 0.0


def _shares_along(starts: np.ndarray, spans: np.ndarray, at: Point) -> Floats:
    ahead = ((complex(*at) - starts) * spans.conjugate()).real
    return np.clip(ahead / np.maximum(np.abs(spans) ** 2, 1e-18), 0.0, 1.0)
