"""What the charts share: the marks for three plans, and finding the run under a click."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from gsomviewer.app.widgets.plot import PlotView
from gsomviewer.app.widgets.text import ElidedLabel, as_rich_text
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.features.optimize.search_text import axis_title
from solver.arrays import Floats, Integers
from solver.search import Axis, Goal, Runs, Search, SearchedSetting, Study
from solver.search.ranking import best_runs
from solver.search.summary import current_plan, plan_of
from solver.simulation.measures import MEASURES

KEY = "★ best  ○ current  ◆ preview"


class SearchSnapshot(NamedTuple):
    """A search at one moment, ranked by a goal."""

    runs: Runs
    skipped: Integers
    goal: Goal
    best: Runs
    current: SearchedSetting | None
    preview: SearchedSetting | None

    @classmethod
    def of(cls, search: Search, goal: Goal, preview: SearchedSetting | None = None) -> Self:
        study, runs = search.study, search.results.runs
        skipped = np.array(list(search.results.skipped), np.int64).reshape(-1, len(study.axes))
        return cls(runs, skipped, goal, best_runs(study, runs, goal), current_plan(search), preview)


class _Targets(NamedTuple):
    runs: Runs
    x: Floats
    y: Floats | None  # on a curve, only x counts


class Chart(PlotView):
    title = ""
    picked = Signal(object)  # a Plan
    adjusted = Signal()  # it needs drawing again

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.caption = ElidedLabel(role="caption")
        self.hint = ElidedLabel("Click a point to preview it", "caption")
        self.header.setSpacing(10)
        self.header.addWidget(self.caption, 1)
        self.header.addWidget(self.hint)
        self._targets: dict[pg.PlotItem, _Targets] = {}
        self._marks: dict[pg.PlotItem, pg.ScatterPlotItem] = {}
        self.figure.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.figure.scene().sigMouseClicked.connect(self._take_click)

    def draw(self, snapshot: SearchSnapshot) -> None:
        raise NotImplementedError

    def label_of(self, axis: Axis) -> str:
        return as_rich_text(axis_title(self.study, axis))

    def offer(self, plot: pg.PlotItem, runs: Runs, x: Floats, y: Floats | None = None) -> None:
        """Make these runs, drawn at these places, the ones that a click on the plot picks from."""
        self._targets[plot] = _Targets(runs, x, y)

    def mark(
        self,
        plot: pg.PlotItem,
        snapshot: SearchSnapshot,
        place: Callable[[SearchedSetting], tuple[float, float]],
    ) -> None:
        if plot not in self._marks:
            self._marks[plot] = pg.ScatterPlotItem(antialias=True)
            self._marks[plot].setZValue(10)
            plot.addItem(self._marks[plot])
        theme = appearance().theme
        best = None if self.study.conditions else plan_of(self.study, snapshot.best)
        spots = [
            {
                "pos": place(plan),
                "symbol": symbol,
                "size": size,
                "brush": fill,
                "pen": pg.mkPen(edge, width=w),
            }
            for plan, symbol, size, fill, edge, w in (
                (snapshot.current, "o", 11, theme.surface, theme.text, 1.5),
                (best, "star", 19, "#ffd43b", "#1b2230", 1),
                (snapshot.preview, "d", 15, theme.bad, theme.surface, 1),
            )
            if plan
        ]
        self._marks[plot].setData(spots)

    def _take_click(self, event: Any) -> None:
        position: QPointF = event.scenePos()
        for plot, (runs, x, y) in self._targets.items():
            if runs.size and plot.isVisible() and plot.vb.sceneBoundingRect().contains(position):
                at, (x_size, y_size) = plot.vb.mapSceneToView(position), plot.vb.viewPixelSize()
                distance = np.hypot(
                    (x - at.x()) / x_size, 0 if y is None else (y - at.y()) / y_size
                )
                self.picked.emit(plan_of(self.study, runs, int(distance.argmin())))


def measure_title(key: str) -> str:
    measure = MEASURES[key]
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def steady_range(values: Floats) -> tuple[float, float]:
    """The range of the values, widened if rounding errors would otherwise look like a slope."""
    low, high = float(np.min(values)), float(np.max(values))
    spare = max(0.0, 1e-3 * max(abs(high), 1e-3) - (high - low)) / 2
    return low - spare, high + spare
