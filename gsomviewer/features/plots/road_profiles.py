"""Density, speed and emissions along the selected roads, at the present time."""

import numpy as np

from gsomviewer.app.document import Document
from gsomviewer.app.playback.player import Player
from gsomviewer.app.widgets.plot import PlotView, round_ceiling, thinned
from gsomviewer.app.widgets.shading import ALL_SHADINGS, MASS_UNITS, Shading
from gsomviewer.app.widgets.text import ElidedLabel
from gsomviewer.app.widgets.view import ExportTable
from solver.arrays import Floats, Integers
from solver.scenario import Scenario
from solver.simulation import Mesh

_PLOTTED = {"density": "Density (veh/km)", "speed": "Speed (km/h)", "emitted": ""}


class RoadPlots(PlotView):
    """Plots density, speed and emissions along the selected roads.

    Several selected roads are laid end to end, in the order in which they were picked.
    """

    def __init__(self, document: Document, player: Player) -> None:
        super().__init__()
        self._document, self._player = document, player
        self._basis: tuple[object, ...] = ()
        self._cells: Integers = np.zeros(0, np.int64)
        self._edges_m: Floats = np.zeros(1)
        self._tops: dict[str, float] = {}
        self.caption = ElidedLabel(role="muted")
        figure = self.figure
        self.plots = {
            key: figure.add_plot("Distance (m)", label) for key, label in _PLOTTED.items()
        }
        self.curves = {
            key: figure.add_curve(plot, series)
            for (key, plot), series in zip(self.plots.items(), (0, 2, 1), strict=True)
        }
        for column in range(len(_PLOTTED)):
            figure.ci.layout.setColumnPreferredWidth(column, 100)  # all alike
        self.header.addWidget(self.caption)
        changes = player.moment_changed, document.selection_changed, document.pollutant_changed
        self.follow(self._refresh, *changes)

    def table(self) -> ExportTable | None:
        if self._player.moment is None:
            return None
        scenario, frame = self._player.moment
        ids = [scenario.roads[index].id for index in frame.mesh.road_of[self._cells]]
        shadings = [self._shading(key) for key in _PLOTTED]
        columns = [frame.mesh.x_m, *(shading.values(frame) for shading in shadings)]
        rows = zip(ids, *(column[self._cells].tolist() for column in columns), strict=True)
        return ExportTable(("road", "x_m", *(shading.column for shading in shadings)), rows)

    def _shading(self, key: str) -> Shading:
        return ALL_SHADINGS[self._document.pollutant if key == "emitted" else key]

    def _refresh(self) -> None:
        if self._player.moment is None:
            return
        scenario, frame = self._player.moment
        shown = self._document.selection, self._document.pollutant, scenario.fleet
        basis = (frame.mesh, scenario.model, scenario.top_speed_kmh, *shown)
        if basis != self._basis:
            self._basis = basis
            self._choose(scenario, frame.mesh)
        for key, curve in self.curves.items():
            values = self._shading(key).values(frame)[self._cells]
            curve.setData(*thinned(np.repeat(self._edges_m, 2)[1:-1], np.repeat(values, 2)))
            if values.max(initial=0) > 1.01 * self._tops[key]:
                self._set_top(key, round_ceiling(values.max()))

    def _choose(self, scenario: Scenario, mesh: Mesh) -> None:
        selection = self._document.selection
        roads = selection.roads_to_plot(scenario)
        hint = "Shift-click adds a road." if selection.roads else "Click a road on the map."
        spans = [mesh.cells_of(road.id) for road in roads]
        self._cells = np.array(
            [c for span in spans for c in range(span.start, span.stop)], np.int64
        )
        self._edges_m = np.append(0, np.cumsum(mesh.cell_m[mesh.road_of[self._cells]]))
        names = " → ".join(road.label for road in roads[:6]) + (" → …" if len(roads) > 6 else "")
        if roads:
            self.caption.show_text(f"Along {names}, per lane.", hint)
        else:
            self.caption.show_text("No roads.", "")
        for key, plot in self.plots.items():
            plot.setXRange(0, self._edges_m[-1] or 1, padding=0.02)
            self._set_top(key, self._shading(key).top(scenario))
        emitted = self._shading("emitted")
        label = f"{emitted.label} ({MASS_UNITS[emitted.key][0]}/h/km)"
        self.plots["emitted"].setLabel("left", label)

    def _set_top(self, key: str, top: float) -> None:
        self._tops[key] = top
        self.plots[key].setYRange(0, top, padding=0.04)
