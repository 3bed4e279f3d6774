"""Lorries, and the flow that each ramp meter lets through."""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from gsomviewer.app.map.camera import as_point
from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.widgets.theme import SIGNAL_AMBER, Theme, appearance
from solver.analysis.lorries import lorry_places
from solver.scenario import Scenario
from solver.simulation import Frame

# In widths of a lane, with the front at 0.
_TRAILER, _CAB = QRectF(-3.0, -0.45, 2.2, 0.9), QRectF(-0.7, -0.4, 0.7, 0.8)
_SMALLEST_LANE_PX = 9.0
_METER_BACK_PX = 50.0


def paint_lorries(
    painter: QPainter, scenario: Scenario, projection: Projection, frame: Frame
) -> None:
    """Draw each lorry in the lane by the kerb."""
    mesh = frame.mesh
    for road_id, x_m in filter(None, lorry_places(scenario, frame)):
        road = mesh.road_index[road_id]
        fraction = min(x_m / (mesh.cell_m[road] * mesh.counts[road]), 1.0)
        (at,), (heading,) = projection.place(np.array([road]), fraction)
        lane_px = projection.width_px[road] / mesh.lanes[road]
        aside = projection.kerb * heading * (projection.width_px[road] - lane_px) / 2
        painter.save()
        painter.translate(as_point(at + aside))
        painter.rotate(math.degrees(cmath.phase(heading)))
        painter.scale(*[max(lane_px, _SMALLEST_LANE_PX)] * 2)
        painter.setPen(QPen(QColor("black"), 0.1))
        for part, colour in ((_TRAILER, "white"), (_CAB, SIGNAL_AMBER)):
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(part, 0.12, 0.12)
        painter.restore()


def paint_meters(
    painter: QPainter, scenario: Scenario, projection: Projection, frame: Frame, theme: Theme
) -> None:
    """Draw a line across each metered road, with its flow beside it."""
    if not len(frame.meter_flow):
        return
    painter.setFont(appearance().font(0.9))
    places = meter_places(scenario, projection)
    for (line, box), flow in zip(places, frame.meter_flow.tolist(), strict=False):
        painter.setPen(QPen(QColor(SIGNAL_AMBER), 4, c=Qt.PenCapStyle.RoundCap))
        painter.drawLine(line)
        painter.setPen(QPen(QColor(SIGNAL_AMBER), 1.5))
        painter.setBrush(QColor(theme.surface))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{flow:,.0f} veh/h")


def meter_places(scenario: Scenario, projection: Projection) -> Iterator[tuple[QLineF, QRectF]]:
    """Each meter's line across its road, and the box for its flow."""
    for road in (index for index, road in enumerate(scenario.roads) if road.meter):
        fraction = max(1 - _METER_BACK_PX / projection.length_px[road], 0.5)
        (at,), (heading,) = projection.place(np.array([road]), fraction)
        half = projection.kerb * heading * (projection.width_px[road] / 2 + 2)
        box = QFontMetricsF(appearance().font(0.9)).boundingRect("8,888 veh/h")
        box.adjust(-4, -1, 4, 1)
        beside = complex(half.real * box.width(), half.imag * box.height()) / abs(half)
        (upstream,), _ = projection.place(np.array([road]), 0.4 * fraction)  # clear of the merge
        box.moveCenter(as_point(upstream + half + 0.7 * beside))
        yield QLineF(as_point(at - half), as_point(at + half)), box
