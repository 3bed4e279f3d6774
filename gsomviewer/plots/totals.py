"""The network's NOx rate and vehicle count over the whole run."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from gsomviewer.playback.player import Player
from gsomviewer.playback.replay import Outcome
from gsomviewer.ui.plot import PlotView, round_ceiling, thinned, time_axis
from gsomviewer.ui.theme import appearance
from gsomviewer.ui.view import Table

_QUANTITIES = {"nox_g_per_h": ("NOx (g/h)", 1), "vehicles": ("Vehicles", 0)}


class TotalsPlot(PlotView):
    """Clicking a plot moves to that time."""

    def __init__(self, player: Player) -> None:
        super().__init__()
        self._player = player
        self._unit_s = 1.0
        self._ranges: dict[str, tuple[float, float]] = {}
        figure = self.figure
        self.plots = {key: figure.add_plot("", label) for key, (label, _) in _QUANTITIES.items()}
        self.curves, self.baselines, self.cursors = {}, {}, {}
        for key, plot in self.plots.items():
            self.baselines[key] = figure.add_curve(plot, _QUANTITIES[key][1], faint=True)
            self.curves[key] = figure.add_curve(plot, _QUANTITIES[key][1])
            self.cursors[key] = plot.addLine(x=0)
        figure.scene().sigMouseClicked.connect(self._seek)
        self.follow(self._show_curves, player.outcome_changed, player.baseline_changed)
        self.follow(self._show_time, player.time_changed)
        self.follow(self._restyle, appearance().changed)

    def table(self) -> Table | None:
        if self._player.outcome is None:
            return None
        curve = self._player.outcome.curve
        return Table(curve._fields, zip(*(column.tolist() for column in curve), strict=True))

    def _show_curves(self) -> None:
        label, self._unit_s = time_axis(self._player.duration_s)
        for key, plot in self.plots.items():
            highest = max(
                self._draw(self.curves[key], self._player.outcome, key),
                self._draw(self.baselines[key], self._player.baseline, key),
            )
            old = self._ranges.get(key, (0.0, 0.0))
            self._ranges[key] = new = self._player.duration_s, round_ceiling(highest, old[1])
            if new != old:
                plot.setLabel("bottom", label)
                plot.setRange(xRange=(0, new[0] / self._unit_s), yRange=(0, new[1]), padding=0.02)
        self._show_time()

    def _draw(self, curve: pg.PlotCurveItem, outcome: Outcome | None, key: str) -> float:
        if outcome is None:
            curve.setData([], [])
            return 0.0
        time_s, values = thinned(outcome.curve.time_s, getattr(outcome.curve, key))
        curve.setData(time_s / self._unit_s, values)
        return float(values.max())

    def _show_time(self) -> None:
        time = self._player.time_s / self._unit_s
        for key, cursor in self.cursors.items():
            pixel = self._player.duration_s / self._unit_s / max(self.plots[key].vb.width(), 1)
            if abs(cursor.value() - time) >= pixel or not self._player.is_playing:
                cursor.setValue(time)

    def _restyle(self) -> None:
        for cursor in self.cursors.values():
            cursor.setPen(appearance().theme.text)

    def _seek(self, click: Any) -> None:
        for plot in self.plots.values():
            is_inside = plot.vb.sceneBoundingRect().contains(click.scenePos())
            if is_inside and click.button() == Qt.MouseButton.LeftButton:
                self._player.seek(plot.vb.mapSceneToView(click.scenePos()).x() * self._unit_s)
