"""A phase as a small arrow diagram. It needs no widget, so that reports can draw it too."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from gsomviewer.app.widgets.theme import SIGNAL_AMBER, SIGNAL_RED, Theme
from solver.network.legs import paired_legs
from solver.network.movements import Movement, expanded, turn_of, used_movements
from solver.network.network import Network
from solver.network.turns import Turn
from solver.schema import Node, Phase
from solver.signals.lights import Light, phase_lights

_MIN_GAP_DEG = 50
# In radii of the diagram.
_OWN_SIDE, _ARM_WIDTH = 0.22, 0.84


class Arms(NamedTuple):
    """The unit vectors, with y up, along which a node's roads lie in a picture of it."""

    incoming: dict[str, complex]
    outgoing: dict[str, complex]
    own_side: complex  # turns an arm's vector to the side on which its traffic arrives


def arms_of(network: Network, node: Node) -> Arms:
    """Return a node's arms, with any that are too close to tell apart spread out."""
    legs = paired_legs(network, network.incoming[node.id], network.outgoing[node.id])
    vectors = _spread([cmath.rect(1, math.radians(90 - leg.bearing_deg)) for leg in legs])
    arms = {
        road.id: vector for leg, vector in zip(legs, vectors, strict=True) for road in leg.roads
    }
    return Arms(
        {road.id: arms[road.id] for road in network.incoming[node.id]},
        {road.id: arms[road.id] for road in network.outgoing[node.id]},
        1j if network.driving_side == "right" else -1j,
    )


def lights_shown(network: Network, node: Node, phase: Phase) -> dict[Movement, Light]:
    """Return the light of each used movement in a phase."""
    lights = dict.fromkeys(expanded(network, node, phase.amber), Light.AMBER)
    lights |= phase_lights(network, node, phase)
    return {movement: lights.get(movement, Light.RED) for movement in used_movements(network, node)}


def paint_phase(
    painter: QPainter, box: QRectF, network: Network, node: Node, phase: Phase, theme: Theme
) -> None:
    """Draw a phase, north up: solid arrows are protected, and dashed ones are permitted.

    Args:
        painter: A painter on any device. Its state is kept.
        box: Where to draw. The diagram is round and fills the shorter side, at any scale.
        network: The network.
        node: The junction.
        phase: One of its signal's phases.
        theme: The colours, such as `theme.LIGHT` for paper.
    """
    arms, lights = arms_of(network, node), lights_shown(network, node, phase)
    radius = min(box.width(), box.height()) / 2
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.center())
    painter.scale(radius, -radius)
    streets = QPainterPath()
    for vector in {*arms.incoming.values(), *arms.outgoing.values()}:
        streets.moveTo(0, 0)
        streets.lineTo(point(vector * 0.92))
    painter.strokePath(streets, QPen(QColor(theme.border), _ARM_WIDTH, c=Qt.PenCapStyle.FlatCap))
    width = 0.05 + min(0.7 / radius, 0.03)
    painter.setPen(QPen(QColor(SIGNAL_RED), width, c=Qt.PenCapStyle.FlatCap))
    if not any(lights.values()):  # all-red
        for vector in arms.incoming.values():
            kerb = vector * (0.5 + arms.own_side * _ARM_WIDTH / 2)
            painter.drawLine(point(vector / 2), point(kerb))
    for movement in sorted(filter(lights.get, lights), key=lambda movement: lights[movement]):
        route = _route(arms, movement, turn_of(network, movement))
        paint_arrow(painter, route, light_pen(lights[movement], theme, width))
    painter.restore()


def light_pen(light: Light, theme: Theme, width: float) -> QPen:
    """Return the pen for a movement's arrow."""
    colours: Mapping[Light, str] = {Light.RED: SIGNAL_RED, Light.AMBER: SIGNAL_AMBER}
    pen = QPen(QColor(colours.get(light, theme.good)), width, c=Qt.PenCapStyle.FlatCap)
    if light is Light.PERMITTED:
        pen.setDashPattern([1.5, 1.1])
    return pen


def paint_arrow(painter: QPainter, curve: Sequence[complex], pen: QPen) -> None:
    """Draw a cubic Bézier curve through four points, with a head beyond its end."""
    path = QPainterPath(point(curve[0]))
    path.cubicTo(*map(point, curve[1:]))
    painter.strokePath(path, pen)
    heading = cmath.rect(pen.widthF(), cmath.phase(curve[3] - curve[2]))
    head = QPainterPath()
    head.addPolygon(
        QPolygonF([point(curve[3] + heading * at) for at in (3, -0.3 + 1.8j, -0.3 - 1.8j)])
    )
    painter.fillPath(head, pen.color())


def point(place: complex) -> QPointF:
    return QPointF(place.real, place.imag)


def _route(arms: Arms, movement: Movement, turn: Turn) -> list[complex]:
    start = arms.incoming[movement.road]
    end = arms.outgoing.get(movement.onto, -start)
    shift_in, shift_out = start * arms.own_side * _OWN_SIDE, -end * arms.own_side * _OWN_SIDE
    if turn is Turn.THROUGH:
        return [start * 0.92 + shift_in, shift_in, shift_out, end * 0.68 + shift_out]
    # A turn keeps to the side of its exit that it came from, so that opposing turns do not cross.
    tip = min(
        end * 0.6 + shift_out, end * 0.6 - shift_out, key=lambda at: round(abs(at - start), 6)
    )
    return [start * 0.92 + shift_in, start * 0.3 + shift_in, tip - end * 0.45, tip]


def _spread(vectors: Sequence[complex]) -> list[complex]:
    """Push neighbours apart until each pair has `_MIN_GAP_DEG` between them, or an equal share."""
    order = sorted(range(len(vectors)), key=lambda index: cmath.phase(vectors[index]))
    angles = [cmath.phase(vectors[index]) for index in order]
    gap = min(math.radians(_MIN_GAP_DEG), math.tau / max(len(angles), 1))
    for _ in range(50):
        for index in range(len(angles)):
            before = angles[index - 1] if index else angles[-1] - math.tau
            lack = gap - (angles[index] - before)
            if lack > 0:
                angles[index] += lack / 2
                angles[index - 1] -= lack / 2
    by_index = dict(zip(order, angles, strict=True))
    return [cmath.rect(1, by_index[index]) for index in range(len(vectors))]
