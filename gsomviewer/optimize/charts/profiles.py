"""Curves along one control: the objective's terms, or slices through the best point."""

import math

import numpy as np
import pyqtgraph as pg

from gsomviewer.optimize.charts.chart import KEY, Chart, Sight, measure_title, steady_range
from gsomviewer.ui.choices import Choice
from gsomviewer.ui.plot import thinned
from gsomviewer.ui.theme import appearance
from solver.search import Plan, Study
from solver.search.ranking import slice_through
from solver.search.verdict import plan_of

_SLICES_A_PAGE = 6
_MOST_DOTS = 40
_AXIS_PX = 58


class _Profiles(Chart):
    def __init__(self, study: Study, count: int, columns: int) -> None:
        super().__init__(study)
        self.plots = [
            self.figure.add_plot("", "", row=place // columns, col=place % columns)
            for place in range(count)
        ]
        self.curves = [self.figure.add_curve(plot, 0) for plot in self.plots]
        self._dots = [pg.ScatterPlotItem(size=5, pen=None) for _ in self.plots]
        for plot, dots in zip(self.plots, self._dots, strict=True):
            plot.addItem(dots)
            plot.getAxis("left").setWidth(_AXIS_PX)

    def draw_profile(self, place: int, sight: Sight, column: int, key: str) -> None:
        plot, axis = self.plots[place], self.study.axes[column]
        runs = slice_through(sight.runs, sight.best.points[0], column)
        x, y = axis.values[runs.points[:, column]], sight.goal.read(runs.totals, key)
        self.curves[place].setData(*thinned(x, np.ascontiguousarray(y)))
        dots = slice(None if runs.size <= _MOST_DOTS else 0)
        self._dots[place].setData(x[dots], y[dots], brush=appearance().theme.series[0])
        plot.setLabel("left", measure_title(key))
        plot.setXRange(axis.start, axis.stop, padding=0.04)
        plot.setYRange(*steady_range(y), padding=0.14)
        self.offer(plot, runs, x)
        best = plan_of(self.study, sight.best).setting

        def on_the_slice(plan: Plan) -> tuple[float, float] | None:
            if any(plan.setting[n] != best[n] for n in best if n not in axis.controls):
                return None
            return plan.setting[axis.controls[0]], sight.goal.read(plan.totals, key)

        self.mark(plot, sight, on_the_slice)


class Curves(_Profiles):
    title = "Curves"

    def __init__(self, study: Study) -> None:
        super().__init__(study, count=4, columns=2)
        self.caption.setText(KEY)
        for plot in self.plots:
            plot.setLabel("bottom", self.label_of(study.axes[0]))

    def draw(self, sight: Sight) -> None:
        physical = "nox_g" if sight.goal.objective == "nox_g" else "delay_hours"
        for place, key in enumerate(("F_E", "F_T", "F", physical)):
            self.draw_profile(place, sight, 0, key)


class Slices(_Profiles):
    title = "Slices"

    def __init__(self, study: Study) -> None:
        total = len(study.axes)
        count = min(total, _SLICES_A_PAGE)
        super().__init__(study, count, columns=math.ceil(count / 2))
        self.caption.setText(f"Through the best point   {KEY}")
        # The last page is full too, so it may overlap the one before.
        firsts = [min(first, total - count) for first in range(0, total, count)]
        self.page = Choice(
            {first: f"{first + 1} to {first + count} of {total}" for first in firsts}
        )
        self.page.chosen.connect(self.adjusted)
        self.header.addWidget(self.page)
        self.page.setVisible(total > count)

    def draw(self, sight: Sight) -> None:
        for place, plot in enumerate(self.plots):
            column = self.page.value + place
            plot.setLabel("bottom", self.label_of(self.study.axes[column]))
            self.draw_profile(place, sight, column, sight.goal.objective)
