"""The roads as one camera sees them, in pixels."""

import numpy as np
from PySide6.QtGui import QPolygonF

from gsomviewer.app.map.camera import Camera, Points, as_point
from gsomviewer.app.map.centre_lines import CentreLines, unit
from solver.arrays import Floats, Integers

TRUE_LANE_M = 3.3
# Roads are drawn wider than life, in proportion to the length of a typical one.
_WIDTH_PER_LENGTH = 0.13
_NARROWEST_PX, _LEGIBLE_PX, _WIDEST_PX, _WIDEST_TRUE_PX = 1.3, 4.0, 17.0, 30.0
_MAX_COVER = 0.12
_STOP_LINE_BACK_PX = 4


class Projection:
    """Where each road lies on screen, and how wide it is drawn."""

    def __init__(self, centre_lines: CentreLines, camera: Camera, text_scale: float) -> None:
        self.centre_lines, self.camera = centre_lines, camera
        self.length_px: Floats = centre_lines.length_m * camera.px_per_m
        self.lane_px = _lane_px(self.length_px, centre_lines, camera, text_scale)
        self.casing_px = min(0.1 * self.lane_px + 0.45, 1.2)
        self.width_px: Floats = self.lane_px * centre_lines.mesh.lanes**0.65
        self.nodes: Points = camera.to_screen(centre_lines.nodes)

        self._tangents = centre_lines.tangents.conjugate()
        # On screen y runs down, so a quarter turn by i points to the driver's right.
        self.kerb = 1j * centre_lines.side
        half_px = self.width_px / 2 + self.casing_px
        self.shift_px: Floats = np.where(centre_lines.has_twin, half_px, 0.0)
        aside = self._tangents * self.kerb * self.shift_px[centre_lines.road_of]
        self.points: Points = camera.to_screen(centre_lines.points) + aside

        # How far the tarmac reaches from each node.
        self.node_px: Floats = np.full(len(self.nodes), self.lane_px / 2)
        np.maximum.at(self.node_px, centre_lines.ends, (self.width_px / 2 + self.shift_px)[:, None])

        # A road's cells end at its stop line, which stands clear of the junction.
        approaches = centre_lines.approaches
        back_px = self.node_px[centre_lines.ends[approaches, 1]] + _STOP_LINE_BACK_PX
        self.stop_fraction: Floats = np.ones(len(self.length_px))
        self.stop_fraction[approaches] = np.maximum(1 - back_px / self.length_px[approaches], 0.5)

    def place(self, roads: Integers, fractions: Floats | float) -> tuple[Points, Points]:
        """The point part of the way along each of these roads, and the heading there."""
        along = self.centre_lines.along
        return along(self.points, roads, fractions), unit(along(self._tangents, roads, fractions))

    def seen_roads(self, margin_px: float = 0.0) -> Integers:
        """The roads that may reach into the picture, or to within a margin of it."""
        reach_px = self.width_px + margin_px
        first, is_seen = self.centre_lines.first, np.ones(len(self.width_px), bool)
        for along, size in (
            (self.points.real, self.camera.width),
            (self.points.imag, self.camera.height),
        ):
            is_seen &= np.maximum.reduceat(along, first) > -reach_px
            is_seen &= np.minimum.reduceat(along, first) < size + reach_px
        return np.flatnonzero(is_seen)

    def line(self, road: int, start: float = 0.0, end: float = 1.0) -> QPolygonF:
        """The middle of a road between two fractions of its length."""
        span = slice(self.centre_lines.first[road], self.centre_lines.last[road] + 1)
        fractions, points = self.centre_lines.fraction[span], self.points[span]
        ends = np.interp([start, end], fractions, points)
        inner = points[(fractions > start) & (fractions < end)]
        return QPolygonF([as_point(point) for point in (ends[0], *inner, ends[1])])


def _lane_px(
    length_px: Floats, centre_lines: CentreLines, camera: Camera, text_scale: float
) -> float:
    if not len(length_px):
        return _WIDEST_PX
    crowding = 1 + 0.6 * float(centre_lines.has_twin.mean())
    diagram_px = _WIDTH_PER_LENGTH * float(np.median(length_px)) / crowding
    # A sparse network has room for legible roads, however short its typical one.
    area_px = (
        np.ptp(centre_lines.points.real) * np.ptp(centre_lines.points.imag) * camera.px_per_m**2
    )
    roomy_px = min(_MAX_COVER * float(area_px / length_px.sum()), _LEGIBLE_PX)
    diagram_px = min(max(diagram_px, roomy_px, _NARROWEST_PX), _WIDEST_PX * text_scale / crowding)
    return max(diagram_px, min(TRUE_LANE_M * camera.px_per_m, _WIDEST_TRUE_PX / crowding))
