"""pyqtgraph in the app's theme."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPalette, QPen
from PySide6.QtWidgets import QGraphicsItem, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from gsomviewer.app.widgets.axis import PlotAxis
from gsomviewer.app.widgets.text import ElidedLabel
from gsomviewer.app.widgets.theme import appearance, translucent
from gsomviewer.app.widgets.view import View
from solver.arrays import Floats

_MAX_POINTS = 360


class PlotGrid(pg.GraphicsLayoutWidget):
    """Plots in a grid. Their axes and curves restyle themselves when the theme changes."""

    def __init__(self) -> None:
        super().__init__()
        self.ci.setContentsMargins(4, 6, 10, 2)
        self.setMinimumHeight(110)
        # Lines at the present time, which a figure for a page leaves out and a film keeps.
        self.cursors: list[pg.InfiniteLine] = []
        self.exports_cursors = False
        self._plots: list[pg.PlotItem] = []
        self._curves: list[tuple[pg.PlotCurveItem, int, bool]] = []
        self._restyle()
        appearance().changed.connect(self._restyle)

    def add_plot(self, x_label: str, y_label: str, **place: int) -> pg.PlotItem:
        """Add a plot with these axis labels.

        Labels are rich text. `place` may give row, col, rowspan and colspan.
        """
        axes = {side: PlotAxis(side) for side in ("left", "bottom")}
        plot = self.addPlot(enableMenu=False, axisItems=axes, **place)
        plot.setLabels(bottom=x_label, left=y_label)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.showGrid(y=True, alpha=0.15)
        self._plots.append(plot)
        _style_axes(plot)
        return plot

    def add_curve(self, plot: pg.PlotItem, series: int, *, faint: bool = False) -> pg.PlotCurveItem:
        """A line in one of the theme's series colours. A baseline's is faint."""
        curve = pg.PlotCurveItem(pen=series_pen(series, faint=faint), antialias=True)
        # Qt strokes a wide path slowly, and would do so again for every move of a cursor.
        curve.setSegmentedLineMode("off" if faint else "on")
        curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        plot.addItem(curve)
        self._curves.append((curve, series, faint))
        return curve

    def paint_into(self, painter: QPainter) -> None:
        """Draw as shapes, at any resolution, where the widget lies in its parent.

        Qt's SVG does not clip, so what spills from a plot is covered before its axes are drawn.
        """
        items = self.scene().items()
        modes = [item.cacheMode() for item in items]
        for item in items:
            item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        # A line's width is in device pixels, so a sharper picture would have thinner lines.
        pens = {item: item.opts["pen"] for item in items if isinstance(item, pg.PlotCurveItem)}
        pens |= {item: item.pen() for item in items if isinstance(item, pg.AxisItem)}
        pens |= {cursor: cursor.pen for cursor in self.cursors}
        sharpness = painter.device().devicePixelRatioF() / appearance().pixel_ratio
        for item, pen in pens.items():
            item.setPen(_widened(pen, sharpness))
        boxes = [item for item in items if isinstance(item, pg.ViewBox) and item.isVisible()]
        axes = [item for item in items if isinstance(item, pg.AxisItem)]
        self._paint_without(painter, axes if self.exports_cursors else axes + self.cursors)
        margins = QPainterPath()
        margins.addRect(QRectF(self.geometry()))
        for box in boxes:
            margins.addRect(box.sceneBoundingRect().translated(QPointF(self.pos())))
        painter.fillPath(margins, QColor(appearance().theme.surface))
        self._paint_without(painter, boxes)
        for item, mode in zip(items, modes, strict=True):
            item.setCacheMode(mode)
        for item, pen in pens.items():
            item.setPen(pen)

    def _paint_without(self, painter: QPainter, left_out: Sequence[QGraphicsItem]) -> None:
        for item in left_out:
            item.setOpacity(0)
        self.scene().render(painter, QRectF(self.geometry()), QRectF(self.viewport().rect()))
        for item in left_out:
            item.setOpacity(1)

    def _restyle(self) -> None:
        self.setBackground(appearance().theme.surface)
        for plot in self._plots:
            _style_axes(plot)
        for curve, series, faint in self._curves:
            curve.setPen(series_pen(series, faint=faint))


class PlotView(View):
    """A Figure under a `header` row, which is for a caption or a few choices."""

    def __init__(self) -> None:
        super().__init__()
        self.figure = PlotGrid()
        self.header = QHBoxLayout()
        self.header.setContentsMargins(10, 3, 10, 0)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self.header)
        layout.addWidget(self.figure, 1)

    def paint_into(self, painter: QPainter, *, vector: bool) -> None:
        """Draw the figure and its captions, without the header's choices and hints."""
        painter.fillRect(self.rect(), QColor(appearance().theme.surface))
        self.figure.paint_into(painter)
        captions = []
        for label in self.findChildren(QLabel, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if label.isVisibleTo(self) and self.header.indexOf(label) < 0:
                label.render(painter, label.pos(), renderFlags=QWidget.RenderFlag.DrawChildren)
            elif label.isVisibleTo(self) and isinstance(label, ElidedLabel):
                captions.append(label.text())
        caption = "   ".join(captions)
        painter.setFont(self.font())
        painter.setPen(QColor(appearance().theme.muted))
        painter.drawText(self.header.contentsRect(), Qt.AlignmentFlag.AlignVCenter, caption)


def series_pen(series: int, *, faint: bool = False) -> QPen:
    colours = appearance().theme.series
    colour = translucent(colours[series % len(colours)], 0.8 if faint else 1.0)
    return plot_pen(colour, 1, Qt.PenStyle.DashLine) if faint else plot_pen(colour, 2)


def plot_pen(
    colour: QColor | str, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine
) -> QPen:
    """A pen with the same apparent width on any screen. Widths other than 1 scale with the text."""
    # pyqtgraph counts widths in the screen's own pixels, and strokes a hairline many times faster.
    scale = appearance().pixel_ratio * (1.0 if width == 1 else appearance().text_scale)
    return pg.mkPen(colour, width=width * scale, style=style)


def round_ceiling(value: float, current: float = 0.0) -> float:
    """A round upper limit for an axis. `current` is kept while it fits, so the axis holds still."""
    if 0.45 * current < value <= current:
        return current
    if value <= 1e-9:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(top * decade for top in (1.5, 2, 3, 4, 6, 8, 10, 15) if top * decade > 1.03 * value)


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return few enough points to draw quickly, keeping the extremes of each stretch."""
    size = 2 * len(y) // _MAX_POINTS
    if size <= 2:
        return x, y
    starts = np.arange(0, len(y), size)
    stretches = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    kept = np.unique(np.concatenate([[0, len(y) - 1], *extremes]))
    return x[kept], y[kept]


def time_axis(duration_s: float) -> tuple[str, float]:
    """The label for a time axis over a whole run, and the seconds in its unit."""
    if duration_s <= 600:
        return "Time (s)", 1.0
    if duration_s <= 4 * 3600:
        return "Time (min)", 60.0
    return "Time (h)", 3600.0


def _widened(pen: QPen | None, factor: float) -> QPen | None:
    if pen is not None:
        pen = QPen(pen)
        pen.setWidthF(factor * pen.widthF())
    return pen


def _style_axes(plot: pg.PlotItem) -> None:
    theme, font = appearance().theme, appearance().font(0.9)
    for side in ("left", "bottom", "right", "top"):
        axis = plot.getAxis(side)
        axis.setPen(plot_pen(theme.casing))
        axis.setTextPen(theme.muted)
        axis.setTickFont(font)
        axis.label.setFont(font)
        axis.resizeEvent()
