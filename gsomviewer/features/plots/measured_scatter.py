"""Detector data under the fundamental diagram, with handles that drag the curve through it."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsItem

from gsomviewer.app.document import Document
from gsomviewer.app.measured_traffic import MeasuredTraffic
from gsomviewer.app.widgets.plot import PlotView, plot_pen
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.features.plots.marks import Marks

if TYPE_CHECKING:
    from solver.fitting.replay import RoadReplay

_MAX_DOTS = 4000
_GREY = QColor(128, 136, 146, 90)  # which shows in both themes
_TIPS = {"peak": "Drag the capacity", "jam": "Drag the jam density"}


class MeasuredScatter(QObject):
    """Adds the readings and the fitted curve to the plots of "flow" and "speed"."""

    def __init__(
        self, view: PlotView, marks: Marks, plots: Mapping[str, pg.PlotItem], document: Document
    ) -> None:
        super().__init__(view)
        self._document, self._measured = document, MeasuredTraffic.of(document)
        self._plots = {key: plots[key] for key in ("flow", "speed")}
        self._drawn: RoadReplay | None = None
        self._gesture: object = None
        self._tops: dict[str, float] = {}
        self.dots, self.curves, self.handles = {}, {}, {}
        for key, plot in self._plots.items():
            self.dots[key] = dots = pg.ScatterPlotItem(pen=None, brush=_GREY, size=3.5)
            dots.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            dots.setZValue(-1)
            plot.addItem(dots)
            self.curves[key] = marks.line(plot, "accent", 3, is_still=True)
        for name, tip in _TIPS.items():
            self.handles[name] = handle = pg.TargetItem(size=14, symbol="s")
            handle.setToolTip(tip)
            handle.setCursor(Qt.CursorShape.SizeAllCursor)
            handle.setZValue(20)
            handle.sigPositionChanged.connect(partial(self._drag, name))
            handle.sigPositionChangeFinished.connect(self._drop)
            self._plots["flow"].addItem(handle)
        view.follow(self._draw, self._measured.changed, appearance().changed)

    @property
    def is_shown(self) -> bool:
        return self._measured.replay is not None

    def set_ranges(self) -> None:
        """Make room for both the data and the curve, if there is data."""
        if not (self.is_shown and self._tops):
            return
        for key, plot in self._plots.items():
            plot.setRange(
                xRange=(0, self._tops["density"]), yRange=(0, self._tops[key]), padding=0.04
            )

    def _draw(self) -> None:
        replay, theme = self._measured.replay, appearance().theme
        for item in (*self.dots.values(), *self.curves.values(), *self.handles.values()):
            item.setVisible(replay is not None)
        if replay is None:
            return
        density, speed_kmh = replay.data.points(replay.lanes, _MAX_DOTS)
        measured = {
            "density": density,
            "speed": speed_kmh,
            "flow": density * speed_kmh * replay.lanes,
        }
        diagram = replay.diagram_of(self._document.shown)
        density, speed_kmh = diagram.curve()
        fitted = {
            "density": density,
            "speed": speed_kmh,
            "flow": density * speed_kmh * replay.lanes,
        }
        for key in self._plots:
            self.curves[key].setData(density, fitted[key])
            if replay is not self._drawn:
                self.dots[key].setData(measured["density"], measured[key])
        self._drawn = replay
        critical, capacity = diagram.peak
        places = {"peak": (critical, capacity * replay.lanes), "jam": (diagram.jam_density, 0.0)}
        for name, handle in self.handles.items():
            handle.setPen(plot_pen(theme.accent, 2))
            handle.setBrush(theme.surface)
            if not handle.moving:
                handle.setPos(*places[name])
        if self._gesture is None:  # axes that moved would pull the handle from under the pointer
            self._tops = {
                key: 1.2 * max(np.percentile(measured[key], 99), fitted[key].max())
                for key in fitted
            }
        self.set_ranges()

    def _drag(self, name: str, handle: pg.TargetItem) -> None:
        if not (handle.moving and (replay := self._measured.replay)):
            return
        from solver.fitting.estimation import with_jam_at, with_peak_at  # SciPy is slow to load

        self._gesture = self._gesture or object()
        diagram, (density, flow) = replay.diagram_of(self._document.scenario), handle.pos()
        if name == "jam":
            diagram = with_jam_at(diagram, density)
        else:
            diagram = with_peak_at(diagram, density, flow / replay.lanes)
        self._measured.set_diagram(diagram, "Drag the fundamental diagram", self._gesture)

    def _drop(self) -> None:
        self._gesture = None
        self._draw()
