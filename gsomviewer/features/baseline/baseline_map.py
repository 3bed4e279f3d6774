"""The baseline's map, beside the main one."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gsomviewer.app.document import Selection
from gsomviewer.app.map.camera import Camera
from gsomviewer.app.map.view import MapView
from gsomviewer.app.playback.baseline_moments import BaselineMoments
from gsomviewer.app.playback.player import Player
from gsomviewer.app.widgets.text import clock_text, plain_label

_SHARED_LOOKS = ("shading", "shows_markers", "shows_labels")


class BaselineMap(MapView):
    """A second map, which plays the baseline in step with the main one.

    It copies the main map's looks. Where both show one place, they pan and zoom together.
    """

    def __init__(self, player: Player, main: MapView) -> None:
        super().__init__(main.picture.scenario)
        self._player, self._main = player, main
        self._moments = BaselineMoments(self, player)
        self.title = plain_label(role="notice")
        self.title.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft
        layout = QVBoxLayout(self)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        layout.addWidget(self.title, alignment=corner)
        self.setAccessibleName("Baseline map")
        self.follow(self._show_baseline, player.baseline_changed)
        self.follow(self._show_moment, self._moments.changed)
        self.follow(self._copy_looks, main.looks_changed)

    def move_camera(self, camera: Camera) -> None:
        super().move_camera(camera)
        if self._shows_same_place:
            self._main.move_camera(camera)

    def paint_into(self, painter: QPainter, *, vector: bool) -> None:
        super().paint_into(painter, vector=vector)
        if painter.device() is not self:  # on screen the label paints itself
            flags = QWidget.RenderFlag.DrawChildren
            self.title.render(painter, self.title.pos(), renderFlags=flags)

    @property
    def _shows_same_place(self) -> bool:
        """Whether most of the baseline's nodes are where the main map has one."""
        nodes = self.picture.centre_lines.nodes
        return 2 * int(np.isin(nodes, self._main.picture.centre_lines.nodes).sum()) > len(nodes)

    def _show_baseline(self) -> None:
        if baseline := self._player.baseline:
            self.show_scenario(baseline.scenario, Selection())
            self.fit()
            self._copy_looks()

    def _show_moment(self) -> None:
        moment, title = self._moments.moment, "Baseline"
        self.show_frame(moment.frame if moment else None)
        if moment and moment.scenario.name not in ("", self._main.picture.scenario.name):
            title += f": {moment.scenario.name}"
        if moment and (end_s := moment.scenario.simulation.duration_s) < self._player.time_s:
            title += f" (ended at {clock_text(end_s, end_s)})"
        self.title.setText(title)

    def _copy_looks(self) -> None:
        self.set_looks(**{name: getattr(self._main.picture, name) for name in _SHARED_LOOKS})
        if self._shows_same_place:
            super().move_camera(self._main.camera)
