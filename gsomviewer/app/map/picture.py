"""The whole map, painted into any painter. It needs no widget, so files and films use it too."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from gsomviewer.app.document import Selection
from gsomviewer.app.map import legend, markers, strokes
from gsomviewer.app.map.camera import Camera
from gsomviewer.app.map.centre_lines import CentreLines
from gsomviewer.app.map.detector_marks import paint_detectors
from gsomviewer.app.map.labels import Labels
from gsomviewer.app.map.lorries_and_meters import meter_places, paint_lorries, paint_meters
from gsomviewer.app.map.raster import Raster
from gsomviewer.app.map.resampling import has_cells_of, resample_frame
from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.map.signal_heads import SignalHeads, SignalLights
from gsomviewer.app.widgets.shading import SHADINGS, Colours
from gsomviewer.app.widgets.theme import Theme, appearance, translucent
from solver.arrays import Floats, Integers
from solver.network.movements import has_movements_to_show
from solver.scenario import Scenario
from solver.schema.provenance import credit_line
from solver.simulation import Frame

if TYPE_CHECKING:
    from gsomviewer.app.map.streets.street_layer import StreetLayer

MapPart = TypeVar("MapPart")

# From this scale on, streets are drawn lane by lane. A lane is then about 8 pixels wide.
LANES_FROM_PX_PER_M = 2.4
_FIT_MARGIN_PX = 62 + 26j
_JUNCTION_VIEW_M = 170 + 90j
_HALO_PX = 4.5


class MapPicture:
    """A scenario's map. Set any attribute and paint again: only what it touches is rebuilt."""

    def __init__(self, scenario: Scenario, width: int, height: int) -> None:
        self._cache: dict[str, tuple[object, Any]] = {}
        self._lights = SignalLights()
        self.theme: Theme | None = None  # the app's, unless one is given
        self.shading = SHADINGS["density"]
        self.selection = Selection()
        self.shows_markers = self.shows_labels = True
        self.ratio = 1.0  # device pixels to one of the camera's
        self.headroom_px = 0  # that a fit leaves free at the top
        self.scenario, self.centre_lines = scenario, CentreLines(scenario)
        self.camera = Camera(width, height)
        self.fit()

    def show(self, scenario: Scenario) -> None:
        """Change to another scenario, keeping the camera."""
        if scenario is not self.scenario and not self.centre_lines.fits(scenario):
            self.centre_lines = CentreLines(scenario)
        self.scenario = scenario

    def fit(self) -> None:
        """Point the camera at the whole network."""
        world = np.append(self.centre_lines.points, self.centre_lines.nodes)
        half_headroom = 0.5j * self.headroom_px
        margin_px = _FIT_MARGIN_PX * appearance().text_scale + half_headroom
        self.camera = self.camera.fitted(world, margin_px).panned(half_headroom)

    def zoom_to(self, node_id: str) -> None:
        """Point the camera at a junction, from close enough to see its lanes and queues."""
        width, height = self.camera[:2]
        px_per_m = min(width / _JUNCTION_VIEW_M.real, height / _JUNCTION_VIEW_M.imag)
        centre = complex(*self.scenario.network.nodes[node_id].at)
        self.camera = Camera(width, height, centre, max(px_per_m, 1.25 * LANES_FROM_PX_PER_M))

    @property
    def has_streets(self) -> bool:
        """Whether a close view shows lanes."""
        network = self.scenario.network
        return self._cached("has streets", network, lambda: has_movements_to_show(network))

    @property
    def projection(self) -> Projection:
        basis = (self.centre_lines, self.camera, appearance().text_scale)
        return self._cached("projection", basis, lambda: Projection(*basis))

    @property
    def raster(self) -> Raster:
        basis = (self.projection, self.ratio)
        return self._cached("raster", basis, lambda: Raster(*basis))

    def fitted_frame(self, frame: Frame | None) -> Frame:
        """The frame on this scenario's cells: resampled if it comes from before an edit."""
        mesh = self.centre_lines.mesh
        if frame and self._cached("fits", (frame.mesh, mesh), lambda: has_cells_of(frame, mesh)):
            return frame
        return self._cached("resampled", (frame, mesh), lambda: resample_frame(frame, mesh))

    @property
    def streets(self) -> "StreetLayer | None":
        """The lanes in view, if this is a network of streets seen from close enough."""
        scenario = self.scenario
        if self.camera.px_per_m < LANES_FROM_PX_PER_M or not self.has_streets:
            return None
        # Imported late, as it brings in pyqtgraph, which the first picture does not wait for.
        from gsomviewer.app.map.streets import street_layer, street_plan

        lines, projection = self.centre_lines, self.projection
        plan = self._cached("plan", lines, lambda: street_plan.StreetPlan(scenario, lines))
        roads = self._cached("roads", projection, lambda: street_layer.roads_in_view(projection))
        approaches = self._cached(
            "approaches", (projection, scenario), lambda: plan.approaches_near(scenario, roads)
        )
        basis = (plan, projection, roads, approaches)
        return self._cached("streets", basis, lambda: street_layer.StreetLayer(*basis))

    def paint(self, painter: QPainter, frame: Frame | None, *, vector: bool = False) -> None:
        """Fill the camera's width and height. `vector` draws shapes only, which is slow."""
        frame, streets = self.fitted_frame(frame), self.streets
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if streets:
            self._paint_streets(painter, streets, frame, vector)
        else:
            self._paint_roads(painter, frame, vector)
        paint_lorries(painter, self.scenario, self.projection, frame)
        looks = (
            self.shading,
            self._top,
            self._per_marker,
            self.shows_labels,
            self._credit,
        )
        basis = (streets or self.projection, self.selection, looks)
        self._layer(painter, vector, self._paint_annotations, basis)
        paint_meters(painter, self.scenario, self.projection, frame, self._theme)
        painter.restore()

    def marker_places(self, frame: Frame, per_marker: int) -> tuple[Integers, Floats, Integers]:
        """Each marker in view: its road, its fraction of the way along, and its number."""
        mesh, occupancy = frame.mesh, frame.density / self.scenario.model.jam_density
        roads = markers.Streams(
            mesh.starts, mesh.counts, occupancy, frame.vehicles, frame.vehicles_out
        )
        return markers.marker_places(roads, self.centre_lines.can_queue, per_marker, self._seen)

    def _paint_roads(self, painter: QPainter, frame: Frame, vector: bool) -> None:
        theme, projection = self._theme, self.projection
        colours = self.shading.cell_colours(self._top, frame, theme)
        beyond = self._colours_beyond_stop_lines(colours)

        def ground(painter: QPainter) -> None:
            self._paint_canvas(painter)
            chosen = [self.centre_lines.mesh.road_index[id] for id in self.selection.roads]
            halo = translucent(theme.accent, 0.75)
            strokes.stroke_roads(painter, projection, chosen, halo, _HALO_PX)
            if vector:
                casing = QColor(theme.casing)
                strokes.stroke_roads(painter, projection, self._seen, casing, projection.casing_px)
            else:
                painter.drawImage(QPointF(), self.raster.casing(theme.casing))

        self._layer(painter, vector, ground, (projection, self.selection.roads), is_opaque=True)
        if vector:
            strokes.stroke_cells(painter, projection, self._seen, colours, beyond)
        else:
            painter.drawImage(QPointF(), self.raster.traffic(colours, beyond))
        if per_marker := self._per_marker:
            painter.setPen(QColor(theme.text))
            markers.paint_markers(painter, projection, *self.marker_places(frame, per_marker))
        self._signal_heads.paint(painter, frame)

    def _paint_streets(
        self, painter: QPainter, streets: "StreetLayer", frame: Frame, vector: bool
    ) -> None:
        theme = self._theme

        def ground(painter: QPainter) -> None:
            self._paint_canvas(painter)
            streets.paint_surface(painter, theme)

        def markings(painter: QPainter) -> None:
            streets.paint_markings(painter, theme)

        self._layer(painter, vector, ground, streets, is_opaque=True)
        streets.paint_bands(painter, self.scenario, frame, self.shading, self._top, theme)
        self._layer(painter, vector, markings, streets)
        streets.paint_lights_and_cars(
            painter, self.scenario, frame, self._lights, self.shows_markers
        )

    def _paint_canvas(self, painter: QPainter) -> None:
        colour = QColor(self._theme.canvas)
        painter.fillRect(0, 0, self.camera.width + 1, self.camera.height + 1, colour)

    def _paint_annotations(self, painter: QPainter) -> None:
        camera, theme, streets, shading = self.camera, self._theme, self.streets, self.shading
        paint_detectors(painter, self.scenario, self.projection, theme)
        labels = Labels(painter, self.scenario, self.projection, theme)
        if streets:
            streets.paint_selection(painter, self.selection, theme)
            colours, note = shading.colours(streets.traffic_theme(theme)), streets.note
        else:
            labels.paint_nodes(self.selection)
            colours, note = shading.colours(theme), markers.note(self._per_marker)
        colour_bar = legend.paint_colour_bar(painter, camera, theme, shading, self._top, colours)
        labels.reserve(colour_bar)
        labels.reserve(legend.paint_scale(painter, camera, theme, note, colour_bar))
        for _, box in meter_places(self.scenario, self.projection):
            labels.reserve(box)
        if self._credit:
            labels.reserve(legend.paint_credit(painter, camera, theme, self._credit))
        if self.shows_labels and streets:
            streets.paint_names(painter, labels, self.scenario, theme)
        elif self.shows_labels:
            heads = self._signal_heads
            labels.paint_names(self.selection, heads.lamps, heads.radius_px)

    def _layer(
        self,
        painter: QPainter,
        vector: bool,
        paint: Callable[[QPainter], None],
        basis: object,
        is_opaque: bool = False,
    ) -> None:
        """Paint what stays the same from frame to frame, through an image kept under its name."""

        def painted() -> QImage:
            formats = QImage.Format.Format_ARGB32_Premultiplied, QImage.Format.Format_RGB32
            width, height = (round(side * self.ratio) for side in self.camera[:2])
            image = QImage(width, height, formats[is_opaque])
            image.setDevicePixelRatio(self.ratio)
            image.fill(Qt.GlobalColor.transparent)
            with QPainter(image) as into_image:
                into_image.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(into_image)
            return image

        if vector:
            paint(painter)
        else:
            basis = (basis, self.ratio, self._theme)
            painter.drawImage(QPointF(), self._cached(paint.__name__, basis, painted))

    def _cached(self, name: str, basis: object, build: Callable[[], MapPart]) -> MapPart:
        """What `build` gave last time, if all that it was built from is the same."""
        if name not in self._cache or self._cache[name][0] != basis:
            self._cache[name] = basis, build()
        return self._cache[name][1]

    def _colours_beyond_stop_lines(self, cell_colours: Colours) -> Colours:
        """For each road, the colour of the cell that it leads straight on to."""
        lines = self.centre_lines
        colours = np.full(len(lines.ends), int(self._theme.road[1:], 16), np.uint32)
        has_cell = lines.cells_beyond >= 0
        colours[lines.approaches[has_cell]] = cell_colours[lines.cells_beyond[has_cell]]
        return colours

    @property
    def _theme(self) -> Theme:
        return self.theme or appearance().theme

    @property
    def _top(self) -> float:
        basis = (self.shading, self.scenario)
        return self._cached("top", basis, lambda: self.shading.top(self.scenario))

    @property
    def _per_marker(self) -> int | None:
        if not (self.shows_markers and self.scenario.roads):
            return None
        return markers.vehicles_per_marker(self.projection, self.scenario.model.jam_density)

    @property
    def _credit(self) -> str:
        return credit_line(self.scenario.provenance)

    @property
    def _seen(self) -> Integers:
        return self._cached("seen", self.projection, self.projection.seen_roads)

    @property
    def _signal_heads(self) -> SignalHeads:
        basis = (self.projection, self.scenario)
        return self._cached(
            "heads", basis, lambda: SignalHeads(self.scenario, self.projection, self._lights)
        )
