"""The colour bar, the scale and the data's credit, around the edge of the map."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter, QPen

from gsomviewer.app.map.camera import Camera
from gsomviewer.app.widgets.shading import LEVELS, Colours, Shading
from gsomviewer.app.widgets.theme import Theme, appearance, translucent
from solver.emissions import POLLUTANTS

_MARGIN_PX = 10
_LEFT, _RIGHT, _CENTRE = (
    Qt.AlignmentFlag.AlignLeft,
    Qt.AlignmentFlag.AlignRight,
    Qt.AlignmentFlag.AlignHCenter,
)


def paint_colour_bar(
    painter: QPainter, camera: Camera, theme: Theme, shading: Shading, top: float, colours: Colours
) -> QRectF:
    """Draw the key to the colours. Returns the box that it fills."""
    metrics = _use_font(painter)
    line = metrics.height()
    width = max(metrics.horizontalAdvance(shading.title), 11 * line)
    box = QRectF(_MARGIN_PX, camera.height - 2.7 * line - _MARGIN_PX / 2, width, 2.7 * line)
    _paint_backing(painter, box, theme)
    bar = QRectF(box.left(), box.top() + 1.1 * line, width, 0.55 * line)
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for level in np.linspace(0, LEVELS - 1, 33).astype(int).tolist():
        gradient.setColorAt(level / (LEVELS - 1), QColor(int(colours[level])))
    painter.setBrush(gradient)
    painter.setPen(QPen(QColor(theme.casing), 0.8))
    painter.drawRoundedRect(bar, 2, 2)

    painter.setPen(QColor(theme.text))
    painter.drawText(box, _LEFT, shading.title)
    painter.setPen(QColor(theme.muted))
    top_text = f"≥ {top:g}" if shading.key in POLLUTANTS else f"{top:g}"
    for side, text in ((_LEFT, "0"), (_CENTRE, f"{round(top / 2, 1):g}"), (_RIGHT, top_text)):
        painter.drawText(box, side | Qt.AlignmentFlag.AlignBottom, text)
    return box


def paint_scale(
    painter: QPainter, camera: Camera, theme: Theme, note: str, colour_bar: QRectF
) -> QRectF:
    """Draw a round length, under a note. Returns the box that they fill.

    On a map too narrow for both, they stand above the `colour_bar`.
    """
    metrics = _use_font(painter)
    line = metrics.height()
    most_m = 5 * line / camera.px_per_m
    decade = 10.0 ** math.floor(math.log10(most_m))
    length_m = max(digit * decade for digit in (1, 2, 5) if digit * decade <= most_m * 1.001)
    length = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    length_px, text_px = length_m * camera.px_per_m, metrics.horizontalAdvance(length) + 6
    width = max(length_px + text_px, metrics.horizontalAdvance(note))
    height = (2.2 if note else 1.0) * line
    box = QRectF(
        camera.width - width - _MARGIN_PX, camera.height - height - _MARGIN_PX / 2, width, height
    )
    if box.left() < colour_bar.right() + _MARGIN_PX:
        box.moveBottom(colour_bar.top() - _MARGIN_PX)
    _paint_backing(painter, box, theme)
    painter.setPen(QPen(QColor(theme.muted), 1.3))
    painter.drawText(box, _RIGHT, note)
    painter.drawText(box, _RIGHT | Qt.AlignmentFlag.AlignBottom, length)
    right, y = box.right() - text_px, box.bottom() - 0.3 * line
    corners = ((right - length_px, y - 5), (right - length_px, y), (right, y), (right, y - 5))
    painter.drawPolyline([QPointF(*corner) for corner in corners])
    return box


def paint_credit(painter: QPainter, camera: Camera, theme: Theme, credit: str) -> QRectF:
    """Draw the credit that the data's licence asks for. Returns the box that it fills."""
    metrics = _use_font(painter, 0.8)
    width = metrics.horizontalAdvance(credit) + 1
    box = QRectF(camera.width - width - _MARGIN_PX, _MARGIN_PX / 2, width, metrics.height())
    _paint_backing(painter, box, theme)
    painter.setPen(QColor(theme.muted))
    painter.drawText(box, _RIGHT, credit)
    return box


def _use_font(painter: QPainter, size: float = 0.9) -> QFontMetricsF:
    painter.setFont(appearance().font(size))
    return QFontMetricsF(painter.font())


def _paint_backing(painter: QPainter, box: QRectF, theme: Theme) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(translucent(theme.canvas, 0.85))
    painter.drawRoundedRect(box.adjusted(-5, -3, 5, 3), 5, 5)
