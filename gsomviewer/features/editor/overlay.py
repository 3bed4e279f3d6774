"""What the tools draw over the map."""

from collections.abc import Iterable, Sequence

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from gsomviewer.app.map.camera import Camera, as_point
from gsomviewer.app.widgets.theme import appearance, translucent
from gsomviewer.features.editor.snapping import Snap, grid_m, to_grid
from solver.schema.quantities import Point

HANDLE_PX = 5


def on_screen(camera: Camera, at: Point) -> QPointF:
    return as_point(camera.to_screen(complex(*at)))


def paint_grid(painter: QPainter, camera: Camera) -> None:
    step_px = grid_m(camera) * camera.px_per_m
    corner = camera.to_screen(to_grid(camera, camera.to_world(0j)))
    xs, ys = np.meshgrid(
        np.arange(corner.real, camera.width, step_px),
        np.arange(corner.imag, camera.height, step_px),
    )
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(translucent(appearance().theme.casing, 0.4), 2))
    painter.drawPoints(arrayToQPolygonF(xs.ravel(), ys.ravel()))
    painter.restore()


def paint_ghosts(painter: QPainter, camera: Camera, lines: Iterable[Sequence[Point]]) -> None:
    """Roads where they are about to be."""
    colour = translucent(appearance().theme.accent, 0.6)
    painter.setPen(QPen(colour, 5, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
    for line in lines:
        painter.drawPolyline(QPolygonF([on_screen(camera, at) for at in line]))


def paint_snap(painter: QPainter, camera: Camera, snap: Snap) -> None:
    """A dot, with a ring round it where it would join something."""
    accent, centre = QColor(appearance().theme.accent), on_screen(camera, snap.at)
    painter.setPen(QPen(accent, 2))
    if snap.is_joining:
        painter.setBrush(translucent(appearance().theme.accent, 0.2))
        painter.drawEllipse(centre, 13, 13)
    painter.setBrush(accent)
    painter.drawEllipse(centre, 3, 3)


def paint_handles(painter: QPainter, camera: Camera, places: Iterable[Point]) -> None:
    theme, half = appearance().theme, QPointF(HANDLE_PX, HANDLE_PX)
    painter.setPen(QPen(QColor(theme.accent), 2))
    painter.setBrush(QColor(theme.surface))
    for centre in (on_screen(camera, at) for at in places):
        painter.drawRect(QRectF(centre - half, centre + half))


def paint_band(painter: QPainter, band: QRectF) -> None:
    painter.setPen(QColor(appearance().theme.accent))
    painter.setBrush(translucent(appearance().theme.accent, 0.12))
    painter.drawRect(band)
