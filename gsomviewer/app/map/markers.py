"""Dots that move with the traffic.

Vehicles keep their order along a road, so each can be numbered by the cumulative count. A marker
is drawn on every nth vehicle. It therefore moves at the local speed, needs no memory of earlier
frames, and is in the same place whether the time was reached by playing or by seeking.
"""

import math
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gsomviewer.app.map.camera import Points
from gsomviewer.app.map.road_projection import Projection
from solver.arrays import Floats, Integers
from solver.text import counted

_MAX_DRAWN = 4000
_QUEUE_OCCUPANCY = 0.5


class Streams(NamedTuple):
    """Runs of cells whose vehicles keep their order: whole roads, or their lane groups."""

    starts: Integers  # one value per stream
    counts: Integers
    occupancy: Floats  # one value per cell: its density over the jam density
    vehicles: Floats
    vehicles_out: Floats  # one value per stream


def vehicles_per_marker(projection: Projection, jam_density: float) -> int:
    """A power of two that keeps markers apart until traffic is dense."""
    vehicles = jam_density / 1000 * 0.35 * _diameter_px(projection) / projection.camera.px_per_m
    return 2 ** max(math.ceil(math.log2(vehicles)), 0)


def note(per_marker: int | None) -> str:
    """What a marker stands for, if any are drawn."""
    return f"1 dot = {counted(per_marker, 'vehicle')}" if per_marker else ""


def marker_places(
    streams: Streams, can_queue: np.ndarray, per_marker: int, chosen: Integers
) -> tuple[Integers, Floats, Integers]:
    """On the chosen streams, each marker's stream, its fraction of the way along, and its number.

    `can_queue` says which streams end at a line where traffic may be held.
    """
    starts, counts, _, vehicles, vehicles_out = streams
    cumulative = np.cumsum(vehicles)
    first_cell, last_cell = starts[chosen], (starts + counts - 1)[chosen]
    present = cumulative[last_cell] - cumulative[first_cell] + vehicles[first_cell]
    gone = vehicles_out[chosen]
    first = np.ceil(gone / per_marker - 0.5).astype(np.int64)
    markers = np.maximum(np.ceil((gone + present) / per_marker - 0.5).astype(np.int64) - first, 0)

    owner = np.repeat(np.arange(len(chosen)), markers)
    numbers = np.arange(len(owner)) + (first - np.cumsum(markers) + markers)[owner]
    behind = (cumulative[last_cell] + gone)[owner] - (numbers + 0.5) * per_marker
    first_cell, last_cell, stream = first_cell[owner], last_cell[owner], chosen[owner]
    cells = np.clip(np.searchsorted(cumulative, behind), first_cell, last_cell)
    share_ahead = np.clip((cumulative[cells] - behind) / np.maximum(vehicles[cells], 1e-12), 0, 1)

    rho = streams.occupancy
    upstream = rho[np.maximum(cells - 1, first_cell)]
    downstream = np.where(
        cells < last_cell, rho[np.minimum(cells + 1, last_cell)], can_queue[stream]
    )
    to_cell_end = _within_cell(share_ahead, upstream, rho[cells], downstream)
    return stream, (cells - first_cell + 1 - to_cell_end) / counts[stream], numbers


def _within_cell(share_ahead: Floats, upstream: Floats, own: Floats, downstream: Floats) -> Floats:
    """A vehicle's distance to its cell's end, in cells, given the share of vehicles ahead of it.

    A cell that holds the back of a queue is not evenly filled: its front is as dense as the queue
    and the rest as the traffic arriving. So a lone vehicle at a red light stands at the line.
    """
    has_queue = (downstream > _QUEUE_OCCUPANCY) & (upstream < own) & (own < downstream)
    queue = (own - upstream) / np.where(has_queue, downstream - upstream, 1.0)
    ahead = share_ahead * own
    in_queue = ahead / np.maximum(downstream, 1e-12)
    arriving = queue + (ahead - queue * downstream) / np.maximum(upstream, 1e-12)
    return np.where(has_queue, np.clip(np.maximum(in_queue, arriving), 0, 1), share_ahead)


def paint_markers(
    painter: QPainter, projection: Projection, roads: Integers, fractions: Floats, numbers: Integers
) -> None:
    """Draw the markers that `marker_places` found on roads."""
    points, headings = projection.place(roads, fractions * projection.stop_fraction[roads])
    lanes = projection.centre_lines.mesh.lanes[roads]
    points += 1j * headings * ((numbers % lanes + 0.5) / lanes - 0.5) * projection.width_px[roads]
    seen = projection.camera.sees(points)
    points = points[seen & (numbers % 2 ** (int(seen.sum()) // _MAX_DRAWN) == 0)]
    diameter_px = _diameter_px(projection)
    if diameter_px > 4:
        paint_dots(painter, points, QColor(16, 20, 28, 210), diameter_px)
        paint_dots(painter, points, QColor("white"), diameter_px - 2)
    else:
        paint_dots(painter, points, QColor(painter.pen().color()), diameter_px)


def paint_dots(painter: QPainter, points: Points, colour: QColor, diameter_px: float) -> None:
    """Draw round dots of one size and colour."""
    if len(points):
        pen = painter.pen()
        painter.setPen(QPen(colour, diameter_px, c=Qt.PenCapStyle.RoundCap))
        # Not drawPointsNp, which crashes under NumPy 2 with PySide6 6.8.0 and older.
        painter.drawPoints(arrayToQPolygonF(points.real, points.imag))
        painter.setPen(pen)


def _diameter_px(projection: Projection) -> float:
    return min(0.4 * projection.lane_px + 1.5, 3.5 + 0.17 * projection.lane_px)
