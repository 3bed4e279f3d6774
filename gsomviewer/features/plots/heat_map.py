"""A field over a plot as a picture, with its colour bar."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPixmap, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPixmapItem

from gsomviewer.app.widgets.plot import PlotGrid
from gsomviewer.app.widgets.shading import Colours, Shading
from gsomviewer.app.widgets.theme import appearance
from solver.analysis.space_time import SpaceTime
from solver.arrays import Floats

_ROWS = 600
_LUMA = (0.3, 0.59, 0.11)
_MID_GREY = 115
_BAR_PX = 14
_BAR_AXIS_PX = 54


class HeatMap:
    """Draws a sampled field behind a plot, and its colour bar beside it."""

    def __init__(self, figure: PlotGrid, plot: pg.PlotItem, *, has_bar: bool = True) -> None:
        self._bar_plot = bar = figure.add_plot("", "")
        if not has_bar:
            figure.removeItem(bar)
        for side in ("left", "bottom"):
            bar.hideAxis(side)
        bar.showGrid(y=False)
        bar.getAxis("right").enableAutoSIPrefix(False)
        bar.getAxis("right").setStyle(maxTickLevel=1, maxTextLevel=1)
        self._time_axis = plot.getAxis("bottom")
        self._colours: Colours = np.zeros((1, 1), np.uint32)
        self._area = QRectF(0, 0, 1, 1)
        self.picture, self._bar = _add_picture(plot), _add_picture(bar)

    def show(self, sample: SpaceTime, shading: Shading, unit_s: float) -> None:
        values, density = sample.fields[shading.key], sample.fields["density"]
        top = shading.top(sample.scenario)
        self.show_field(values, density, sample.time_s / unit_s, sample.edges_m, shading, top)

    def show_field(
        self,
        values: Floats,
        density: Floats,
        times: Floats,
        edges_m: Floats,
        shading: Shading,
        top: float,
    ) -> None:
        """Show one row of values per evenly spaced time. Where `density` is 0 the road is blank."""
        theme = appearance().theme
        ramp = shading.colours(theme)
        colours = shading.colours_of(values, density, top, theme)
        # Columns differ in length from road to road, and pixels do not.
        rows_m = (np.arange(_ROWS) + 0.5) * edges_m[-1] / _ROWS
        colours = colours[:, np.searchsorted(edges_m, rows_m) - 1].T
        interval = times[1] - times[0]
        area = QRectF(times[0] - interval / 2, 0, len(times) * interval, edges_m[-1])
        self._colours, self._area = colours, area
        _place(self.picture, colours, area)
        _place(self._bar, ramp[:, None], QRectF(0, 0, 1, top))
        self._label_bar(shading, top)

    def is_light_at(self, points: Floats) -> NDArray[np.bool_]:
        """For each row of time and distance, whether dark ink would show better than light."""
        area, size = self._area, np.array(self._colours.shape[::-1])
        shares = (points - [area.x(), area.y()]) / [area.width(), area.height()]
        columns, rows = np.clip(shares * size, 0, size - 1).astype(int).T
        channels = self._colours[rows, columns, None] >> np.array([16, 8, 0]) & 0xFF
        return channels @ _LUMA > _MID_GREY

    def clear(self) -> None:
        self.picture.setPixmap(QPixmap())

    def _label_bar(self, shading: Shading, top: float) -> None:
        bar, axis_px = self._bar_plot, _BAR_AXIS_PX * appearance().text_scale
        bar.setLabel("right", shading.unit)
        bar.getAxis("right").setWidth(axis_px)
        bar.setFixedWidth(_BAR_PX + axis_px)
        bar.layout.setContentsMargins(0, 1, 0, self._time_axis.maximumHeight())
        bar.setRange(xRange=(0, 1), yRange=(0, top), padding=0)


def _add_picture(plot: pg.PlotItem) -> QGraphicsPixmapItem:
    picture = QGraphicsPixmapItem()
    picture.setTransformationMode(Qt.TransformationMode.SmoothTransformation)
    picture.setShapeMode(QGraphicsPixmapItem.ShapeMode.BoundingRectShape)
    picture.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    plot.vb.addItem(picture, ignoreBounds=True)
    picture.setZValue(-1)
    return picture


def _place(picture: QGraphicsPixmapItem, colours: Colours, area: QRectF) -> None:
    height, width = colours.shape
    pixels = np.ascontiguousarray(colours | np.uint32(0xFF000000))
    image = QImage(pixels.data, width, height, QImage.Format.Format_RGB32)
    picture.setPixmap(QPixmap.fromImage(image.copy()))
    picture.setTransform(
        QTransform(area.width() / width, 0, 0, area.height() / height, area.x(), area.y())
    )
