"""The streets that one camera sees, painted layer by layer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from gsomviewer.app.document import Selection
from gsomviewer.app.map.camera import Points, as_point
from gsomviewer.app.map.labels import Labels
from gsomviewer.app.map.markers import paint_dots
from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.map.signal_heads import SignalLights
from gsomviewer.app.map.streets.cars import Cars
from gsomviewer.app.map.streets.lane_bands import LaneBands
from gsomviewer.app.map.streets.markings import (
    Surfaces,
    flat_pen,
    markings_of,
    paint_surface,
    polygon,
)
from gsomviewer.app.map.streets.movement_lights import ApproachLights
from gsomviewer.app.map.streets.street_plan import DrawnApproach, StreetPlan
from gsomviewer.app.widgets.shading import Shading
from gsomviewer.app.widgets.theme import DARK, Theme, appearance
from solver.network.movements import Movement
from solver.scenario import Scenario
from solver.signals.lights import Light
from solver.simulation import Frame

_MARGIN_M = 35.0  # how far outside the picture a road's centre line may be while some of it shows
_CORNERS = np.exp(0.25j * np.pi * np.array([-1, -3, 1, 3, -2, 2, 0, 4]))


def roads_in_view(projection: Projection) -> list[int]:
    """The roads whose lanes or junctions may reach into the picture."""
    return projection.seen_roads(_MARGIN_M * projection.camera.px_per_m).tolist()


class StreetLayer:
    """Paint the surface, traffic, markings, lights and names, in that order."""

    def __init__(
        self,
        plan: StreetPlan,
        projection: Projection,
        roads: list[int],
        approaches: list[DrawnApproach],
    ) -> None:
        self._plan, self._camera, self._roads = plan, projection.camera, roads
        self._approaches = {approach.road: approach for approach in approaches}
        lines, margin_px = plan.lines, 2 * _MARGIN_M * self._camera.px_per_m
        ends = np.unique(lines.ends[roads])
        self._nodes = ends[self._camera.sees(projection.nodes[ends], margin_px)].tolist()
        self._junctions = {node: self._on_screen(plan.outline(node)) for node in self._nodes}
        self._outlines = {road: self._on_screen(plan.carriageway(road).outline()) for road in roads}
        shapes = (*self._outlines.values(), *self._junctions.values())
        self._paved = [(shape.boundingRect(), shape) for shape in shapes]
        self.bands = LaneBands(plan, self._camera, roads, self._approaches)
        self.cars = Cars(plan, self._camera, roads, self._approaches)
        self._lights = [
            (node, ApproachLights(plan, approach, self._camera))
            for approach in approaches
            if (node := int(lines.ends[approach.road, 1])) in self._junctions
            and lines.has_signal[node]
        ]

    @property
    def note(self) -> str:
        """A line of explanation for the map's corner, where one is needed."""
        approaches = (self._approaches[lights.road] for _, lights in self._lights)
        has_permitted = any(way.gives_way for each in approaches for way in each.ways)
        return "Dashed: green, but gives way" if has_permitted else ""

    @staticmethod
    def traffic_theme(theme: Theme) -> Theme:
        """The theme that colours the traffic, whose road is dark even on a light map."""
        return replace(DARK, road=Surfaces.of(theme).asphalt)

    def paint_surface(self, painter: QPainter, theme: Theme) -> None:
        """Draw the asphalt, with its kerbs and footways."""
        outlines = [shape for _, shape in self._paved]
        paint_surface(painter, outlines, Surfaces.of(theme), self._camera.px_per_m)

    def paint_bands(
        self,
        painter: QPainter,
        scenario: Scenario,
        frame: Frame,
        shading: Shading,
        top: float,
        theme: Theme,
    ) -> None:
        """Colour each lane by its own group's traffic."""
        values = shading.link_values(frame)
        colours = shading.colours_of(values, frame.link_density, top, self.traffic_theme(theme))
        self.bands.paint(painter, frame.link_density / scenario.model.jam_density, colours)

    def paint_markings(self, painter: QPainter, theme: Theme) -> None:
        """Draw the lines and arrows on the roads."""
        for road in self._roads:
            markings = markings_of(self._plan.carriageway(road), self._approaches[road])
            markings.paint(painter, self._camera, Surfaces.of(theme))

    def paint_lights_and_cars(
        self,
        painter: QPainter,
        scenario: Scenario,
        frame: Frame,
        signals: SignalLights,
        with_cars: bool,
    ) -> None:
        """Draw what moves: the paths that are open, the cars on them, and the signal heads."""

        def may_go(movement: Movement, ago_s: float) -> bool:
            node = self._plan.lines.node_index[scenario.network.roads[movement.road].end]
            if not scenario.nodes[node].signal:
                return True
            return (
                signals.shown(scenario, node, frame, ago_s).of_movements[movement] is not Light.RED
            )

        shown = [
            (each, signals.shown(scenario, node, frame).of_movements) for node, each in self._lights
        ]
        for each, lights in shown:
            each.paint_paths(painter, lights)
        if with_cars:
            self.cars.paint(painter, self.cars.placed(scenario, frame, may_go))
        for each, lights in shown:
            each.paint_head(painter, lights)

    def paint_selection(self, painter: QPainter, selection: Selection, theme: Theme) -> None:
        """Outline the selected roads and junctions, and mark the nodes that have no junction."""
        lines = self._plan.lines
        nodes = [lines.node_index[id] for id in selection.nodes]
        shapes = [self._outlines.get(lines.mesh.road_index[id]) for id in selection.roads]
        painter.setPen(flat_pen(DARK.accent, 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for shape in filter(None, shapes + [self._junctions.get(node) for node in nodes]):
            painter.drawPolygon(shape)
        plain = [node for node in self._nodes if len(self._plan.ends_at(node)) <= 2]
        for chosen, colour, size_px in (
            (nodes, theme.accent, 15),
            (nodes + plain, theme.surface, 8),
            (nodes + plain, theme.text, 5),
        ):
            paint_dots(
                painter, self._camera.to_screen(lines.nodes[chosen]), QColor(colour), size_px
            )

    def paint_names(
        self, painter: QPainter, labels: Labels, scenario: Scenario, theme: Theme
    ) -> None:
        """Name the junctions and streets, off the asphalt and clear of the signal heads."""
        for _, lights in self._lights:
            labels.reserve(lights.head_box)
        painter.setFont(appearance().font(1.1, bold=True))
        for node in sorted(self._nodes, key=lambda node: not self._plan.lines.has_signal[node]):
            self._write(labels, scenario.nodes[node].id, self._places_round(node), theme.text)
        painter.setFont(appearance().font())
        named = set()
        for road in self._roads:
            name = scenario.roads[road].name or scenario.roads[road].id
            if name not in named and self._write(
                labels, name, self._places_beside(road), theme.muted
            ):
                named.add(name)

    def node_at(self, screen: complex) -> int | None:
        """The junction whose paved area is under a point."""
        point, rule = as_point(screen), Qt.FillRule.WindingFill
        found = (
            node for node, shape in self._junctions.items() if shape.containsPoint(point, rule)
        )
        return next(found, None)

    def _write(
        self, labels: Labels, text: str, places: Iterator[tuple[complex, complex]], colour: str
    ) -> bool:
        return any(labels.write(text, *place, colour, self._is_off_road) for place in places)

    def _is_off_road(self, box: QRectF) -> bool:
        corners = (box.topLeft(), box.topRight(), box.bottomLeft(), box.bottomRight(), box.center())
        for bounds, shape in self._paved:
            if not bounds.intersects(box):
                continue
            if any(shape.containsPoint(corner, Qt.FillRule.WindingFill) for corner in corners):
                return False
        return True

    def _places_round(self, node: int) -> Iterator[tuple[complex, complex]]:
        camera, centre = self._camera, self._plan.lines.nodes[node]
        if camera.sees(np.array([at := camera.to_screen(centre)]))[0]:
            for reach_m in (4, 9, 15, 22):
                for away in _CORNERS.tolist():
                    yield at + away * reach_m * camera.px_per_m, away

    def _places_beside(self, road: int) -> Iterator[tuple[complex, complex]]:
        drawn = self._plan.carriageway(road)
        stations = np.clip(drawn.axis.stations, drawn.start_m, drawn.end_m)
        beside = self._camera.to_screen(drawn.at(drawn.kerb + 3.0, stations))
        seen = np.flatnonzero(self._camera.sees(beside)[:-1] & (np.diff(beside) != 0))
        if len(seen) and abs(beside[seen[-1]] - beside[seen[0]]) > 60:
            for share in (0.5, 0.3, 0.7):
                index = seen[int(share * len(seen))]
                step = beside[index + 1] - beside[index]
                yield beside[index], step / abs(step) * 1j * self._plan.lines.side

    def _on_screen(self, world: Points) -> QPolygonF:
        return polygon(self._camera.to_screen(world))
