"""What the signals show, and a stop line and one lamp for it on every approach."""

import cmath
import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gsomviewer.app.map.camera import as_point
from gsomviewer.app.map.markers import paint_dots
from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.widgets.theme import SIGNAL_AMBER, SIGNAL_GREEN, SIGNAL_RED
from solver.arrays import Integers
from solver.network.movements import Movement, used_movements
from solver.network.network import Network
from solver.scenario import Scenario
from solver.scenario.event_timeline import version_at
from solver.schema import Node
from solver.signals.lights import Light, shown_spans
from solver.simulation import Frame

LIGHT_COLOURS = {
    Light.RED: SIGNAL_RED,
    Light.AMBER: SIGNAL_AMBER,
    Light.PERMITTED: SIGNAL_GREEN,
    Light.GREEN: SIGNAL_GREEN,
}

_SMALLEST_LAMP_PX = 4.5
_MAX_LAMPS = 120
_TIME_TOLERANCE_S = 1e-4
_ARROW = (QPointF(-0.25, -0.5), QPointF(0.35, 0), QPointF(-0.25, 0.5))


class ShownLights(NamedTuple):
    """What one signal shows."""

    of_movements: dict[Movement, Light]
    of_approaches: list[Light]  # for each approach, the most permissive of its movements


class CycleLights:
    """One signal's lights through its cycle. Each interval is worked out when first shown."""

    def __init__(self, network: Network, node: Node) -> None:
        assert node.signal
        self._offset_s, self._cycle_s = node.signal.offset_s, node.signal.cycle_s
        self._spans = spans = shown_spans(network, node)
        changes_s: set[float] = set()
        for movement_spans in spans.values():
            for start_s, end_s, _ in movement_spans:
                changes_s.update((start_s % self._cycle_s, end_s % self._cycle_s))
        self._edges_s = sorted({0.0, *changes_s, self._cycle_s})
        used = used_movements(network, node)
        self._used = [[m for m in used if m.road == road.id] for road in network.incoming[node.id]]
        self._known: dict[int, ShownLights] = {}

    def at(self, clock_s: float) -> ShownLights:
        """What the signal shows at a time on its clock."""
        position_s = (clock_s - self._offset_s) % self._cycle_s
        index = bisect_right(self._edges_s, position_s, hi=len(self._edges_s) - 1)
        if index not in self._known:
            middle_s = (self._edges_s[index - 1] + self._edges_s[index]) / 2
            lights = {
                movement: max(
                    (light for a, b, light in spans if (middle_s - a) % self._cycle_s < b - a),
                    default=Light.RED,
                )
                for movement, spans in self._spans.items()
            }
            by_road = [max((lights[m] for m in each), default=Light.RED) for each in self._used]
            self._known[index] = ShownLights(lights, by_road)
        return self._known[index]


class SignalLights:
    """The lights of a map's signals. A plan is kept until an edit changes it or its roads."""

    def __init__(self) -> None:
        self._plans: dict[str, tuple[object, CycleLights]] = {}

    def shown(self, scenario: Scenario, node: int, frame: Frame, ago_s: float = 0.0) -> ShownLights:
        """The lights at the node with this index, in a frame or shortly before it."""
        version = version_at(scenario.timeline.as_run(scenario.nodes[node]), frame.time_s)
        network, id = scenario.network, version.id
        basis = version, network.incoming[id], network.outgoing[id]
        if id not in self._plans or self._plans[id][0] != basis:
            self._plans[id] = basis, CycleLights(network, version)
        has_lags = len(frame.signal_lag_s) == len(scenario.nodes)
        lag_s = frame.signal_lag_s[node] if has_lags else 0.0
        clock_s = frame.time_s - ago_s - lag_s
        if lag_s > 0:
            # A responsive signal extends a green by stopping its clock at the very end of it.
            clock_s -= _TIME_TOLERANCE_S
        return self._plans[id][1].at(clock_s)


class SignalHeads:
    """The stop lines and lamps that one camera sees."""

    def __init__(self, scenario: Scenario, projection: Projection, lights: SignalLights) -> None:
        self._scenario, self._lights = scenario, lights
        network, road_index = scenario.network, projection.centre_lines.mesh.road_index
        seen = np.flatnonzero(projection.camera.sees(projection.nodes, 40)).tolist()
        self._nodes = [node for node in seen if scenario.nodes[node].signal]
        ids = [
            road.id for node in self._nodes for road in network.incoming[scenario.nodes[node].id]
        ]
        roads = np.array([road_index[id] for id in ids], np.int64)
        stops, self._headings = projection.place(roads, projection.stop_fraction[roads])
        self._stops = stops + self._headings  # the line's width lies beyond the queue
        self._across = self._headings * projection.kerb * projection.width_px[roads] / 2
        self.radius_px = min(0.55 * projection.lane_px + 1, 10.0)
        beside = self._headings * (projection.kerb * (self.radius_px + 3) - self.radius_px * 0.6)
        has_lamps = self.radius_px >= _SMALLEST_LAMP_PX and len(roads) <= _MAX_LAMPS
        self.lamps = stops + self._across + beside if has_lamps else np.empty(0, complex)

    def lights_in(self, frame: Frame) -> Integers:
        """The `Light` of each approach in view."""
        by_node = (
            self._lights.shown(self._scenario, node, frame).of_approaches for node in self._nodes
        )
        return np.array([light for lights in by_node for light in lights], np.int64)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        """Draw the lines and lamps, or a dot for each approach where they would be too small."""
        lights = self.lights_in(frame)
        for light, colour in LIGHT_COLOURS.items():
            chosen = lights == light
            if len(self.lamps):
                pairs = zip(self._stops[chosen], self._across[chosen], strict=True)
                lines = [QLineF(as_point(at - half), as_point(at + half)) for at, half in pairs]
                painter.setPen(QPen(QColor(colour), 3))
                painter.drawLines(lines)
                paint_dots(painter, self.lamps[chosen], QColor(colour), 2 * self.radius_px)
            else:
                paint_dots(painter, self._stops[chosen], QColor(colour), 1.6 * self.radius_px)
        # An arrow for go and a bar for stop, for those who cannot tell the colours apart.
        painter.setPen(QPen(QColor("white"), 0.26, c=Qt.PenCapStyle.RoundCap))
        for lamp, heading, light in zip(self.lamps, self._headings, lights, strict=False):
            painter.save()
            painter.translate(as_point(lamp))
            painter.scale(self.radius_px, self.radius_px)
            if light >= Light.PERMITTED:
                painter.rotate(math.degrees(cmath.phase(heading)))
                painter.drawPolyline(_ARROW)
            elif light == Light.RED:
                painter.drawLine(QLineF(-0.5, 0, 0.5, 0))
            painter.restore()
