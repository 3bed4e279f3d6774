"""Cumulative in and out curves along a route, with queue length and travel time."""

import math

import numpy as np

from gsomviewer.app.document import Document
from gsomviewer.app.playback.player import Player
from gsomviewer.app.widgets.plot import round_ceiling, thinned
from gsomviewer.app.widgets.view import ExportTable
from gsomviewer.features.plots.route_view import RouteView, TimeSpan
from gsomviewer.features.plots.time_cursor import TimeCursor
from solver.analysis.cumulative import Cumulative, cumulative_curves
from solver.analysis.routes import Route
from solver.analysis.space_time import sample_route
from solver.progress import Check
from solver.scenario import Scenario

# By the label of each plot: its curves, each with its series colour.
_PLOTS = {
    "Vehicles so far": {"vehicles_in": 0, "vehicles_out": 1},
    "Queue length (m)": {"queue_m": 3},
    "Travel time (s)": {"travel_time_s": 2},
}


class CumulativeCurves(RouteView[Cumulative]):
    """Plots a route's counts in and out, its queue length and its travel time."""

    def __init__(self, document: Document, player: Player) -> None:
        super().__init__(document, player, _analyse)
        figure = self.figure
        self.plots = {label: figure.add_plot("", label) for label in _PLOTS}
        self.curves, self.baselines = {}, {}
        for label, plot in self.plots.items():
            for key, series in _PLOTS[label].items():
                self.baselines[key] = figure.add_curve(plot, series, faint=True)
                self.curves[key] = figure.add_curve(plot, series)
        counts = self.plots["Vehicles so far"]
        for column, stretch in enumerate((4, 3, 3)):
            figure.ci.layout.setColumnStretchFactor(column, stretch)
        for row, (text, series) in enumerate((("━ In", 0), ("━ Out", 1))):
            self.marks.words(counts, text, series, (-0.1, -0.8 * row)).setParentItem(counts.vb)
        times = self.plots["Travel time (s)"]
        self.no_trips = self.marks.words(
            times, "No trip ends\nwithin the run.", "muted", (-0.2, -1)
        )
        self.no_trips.setParentItem(times.vb)
        self._tops = dict.fromkeys(_PLOTS, 0.0)
        self.time_cursor = TimeCursor(self, player, list(self.plots.values()))
        self.follow(self._draw, self.present.changed, self.baseline.changed)

    def table(self) -> ExportTable | None:
        if (curves := self.present.result) is None:
            return None
        rows = np.column_stack(curves).tolist()
        return ExportTable(
            curves._fields, [["" if math.isnan(x) else x for x in row] for row in rows]
        )

    def _draw(self) -> None:
        self.time_cursor.show_span(*self.span_s())
        present = self.present.result
        self.no_trips.setVisible(
            present is not None and np.isnan(present.travel_time_s).all().item()
        )
        pairs = (self.curves, present), (self.baselines, self.baseline.result)
        for label, plot in self.plots.items():
            highest = 0.0
            for key in _PLOTS[label]:
                for lines, result in pairs:
                    time_s, values = (
                        thinned(result.time_s, getattr(result, key)) if result else np.zeros((2, 0))
                    )
                    lines[key].setData(time_s / self.time_cursor.unit_s, values, connect="finite")
                    highest = np.nanmax(values, initial=highest)
            self._tops[label] = round_ceiling(highest, self._tops[label])
            plot.setYRange(0, self._tops[label], padding=0.02)


def _analyse(scenario: Scenario, route: Route, span_s: TimeSpan, check: Check) -> Cumulative:
    sample = sample_route(scenario, route, span_s=span_s, check=check)
    return cumulative_curves(sample)
