"""Selecting, moving and bending on the map."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from gsomviewer.app.map.view import Hit, MapView
from gsomviewer.features.editor import overlay
from gsomviewer.features.editor.drags import ArcDrag, BendDrag, GroupDrag, MapDrag, NodeDrag
from gsomviewer.features.editor.edit_tool import DRAG_PX, EditTool, has_ctrl, has_shift, is_left
from gsomviewer.features.editor.editing import Editing
from gsomviewer.features.editor.snapping import Snapper, grid_m
from solver.edits import shaping
from solver.edits.drawing import split_at
from solver.edits.lines import twins
from solver.schema import Road

_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: 1j, Qt.Key.Key_Down: -1j}


class _Press(NamedTuple):
    position: QPointF
    hit: Hit
    bend: int | None
    has_shift: bool


class SelectTool(EditTool):
    def __init__(
        self, editing: Editing, view: MapView, hint_changed: Callable[[], None], menu: QMenu
    ) -> None:
        super().__init__(editing, view, hint_changed)
        self._menu = menu
        self._press: _Press | None = None
        self._drag: MapDrag | None = None
        self._band: QRectF | None = None

    def hint(self) -> str:
        if not self.editing.scenario.roads:
            return "Choose Two-way road or One-way road above, or File > New from template."
        if self.editing.node:
            return "Drag the node to move it. Drop it on a node or a road to join them."
        if self._road:
            return "Drag the road to bend it, or Shift-drag for an arc. Double-click splits it."
        if any(self.editing.document.selection):
            return "Drag the selection to move it. Right-click for more."
        return "Click a road or a node to edit it. Shift-drag selects several."

    def forget(self) -> None:
        self._press = self._drag = self._band = None

    def abandon(self) -> bool:
        drag, was_pressed = self._drag, self._press is not None
        self.forget()
        if drag:
            drag.take_back()
        return was_pressed

    def press(self, event: QMouseEvent) -> bool:
        if self._press is None and is_left(event):
            position = event.position()
            press = _Press(
                position, self.view.hit(position), self._bend_at(position), has_shift(event)
            )
            if press.has_shift or self._can_drag(press.hit, press.bend):
                self._press = press
        return self._press is not None

    def move(self, event: QMouseEvent) -> bool:
        position, press = event.position(), self._press
        if press is None:
            can_drag = self._can_drag(self.view.hit(position), self._bend_at(position))
            self.view.setCursor(Qt.CursorShape.SizeAllCursor if can_drag else self.cursor)
            return False
        is_under_way = self._drag or self._band is not None
        if not is_under_way and (position - press.position).manhattanLength() > DRAG_PX:
            self._drag, is_under_way = self._drag_from(press), True
        if self._drag:
            self._drag.move(event)
        elif is_under_way:
            self._band = QRectF(press.position, position).normalized()
        return True

    def release(self, event: QMouseEvent) -> bool:
        press, drag, band = self._press, self._drag, self._band
        if press is None and event.button() == Qt.MouseButton.RightButton:
            self._offer_menu(event)
        if press is None or not is_left(event):
            return False
        self.forget()
        if drag:
            drag.drop(event)
        elif band is not None:
            self._select_within(band)
        elif press.bend is None:
            self.view.pick(press.hit, press.has_shift or has_ctrl(event))
        return True

    def double_click(self, event: QMouseEvent) -> bool:
        scenario, position, road = self.editing.scenario, event.position(), self._road
        if not is_left(event) or has_shift(event) or has_ctrl(event):
            return False
        if road and (bend := self._bend_at(position)) is not None:
            parts = shaping.bent(scenario.network, road, road.via[:bend] + road.via[bend + 1 :])
            self.editing.attempt("Remove a bend", lambda: scenario.with_parts(parts))
        elif self.view.hit(position).road:
            at = Snapper(self.view, scenario.network).snap(position).at
            self.editing.attempt("Split a road", lambda: split_at(scenario, at))
            self.editing.document.select(n.id for n in self.editing.scenario.nodes if n.at == at)
        else:
            return False
        return True

    def key(self, event: QKeyEvent) -> bool:
        direction, scenario = _ARROWS.get(Qt.Key(event.key())), self.editing.scenario
        if direction is None or self._press:
            return super().key(event)
        ids = set(shaping.with_ends(scenario.network, *self.editing.document.selection))
        shift = direction * grid_m(self.view.camera)
        self.editing.attempt(
            "Move",
            lambda: scenario.with_parts(shaping.shifted(scenario.network, ids, shift)),
        )
        return True

    def paint(self, painter: QPainter) -> None:
        overlay.paint_grid(painter, self.view.camera)
        if road := self._road:
            overlay.paint_handles(painter, self.view.camera, road.via)
        if self._drag:
            self._drag.paint(painter)
        if self._band is not None:
            overlay.paint_band(painter, self._band)

    @property
    def _road(self) -> Road | None:
        """The selected road, if it is selected alone or only with its opposite direction."""
        node_ids, road_ids = self.editing.document.selection
        network = self.editing.scenario.network
        if node_ids or not road_ids:
            return None
        road = network.roads[road_ids[0]]
        return road if {*road_ids[1:]} <= {twin.id for twin in twins(network, road)} else None

    def _bend_at(self, position: QPointF) -> int | None:
        for index, at in enumerate(self._road.via if self._road else ()):
            offset = overlay.on_screen(self.view.camera, at) - position
            if offset.manhattanLength() <= 2 * overlay.HANDLE_PX + 2:
                return index
        return None

    def _is_selected(self, hit: Hit) -> bool:
        nodes, roads = self.editing.document.selection
        return hit.node in nodes or hit.road in roads

    def _can_drag(self, hit: Hit, bend: int | None) -> bool:
        """Whether a press here starts a drag.

        A road must be selected first, so that a crowded map can still be panned.
        """
        return bend is not None or hit.node is not None or self._is_selected(hit)

    def _drag_from(self, press: _Press) -> MapDrag | None:
        """The drag that starts here, or None for a rubber band."""
        editing, view, road, hit = self.editing, self.view, self._road, press.hit
        if road and (press.bend is not None or self._is_selected(hit)):
            if press.bend is None and (press.has_shift or road.bend_deg):
                return ArcDrag(editing, view, road)
            return BendDrag(editing, view, road, press.position, press.bend)
        if press.has_shift:
            return None
        if hit.node and (editing.node or not self._is_selected(hit)):
            editing.document.select([hit.node])
            return NodeDrag(editing, view, hit.node)
        return GroupDrag(editing, view, press.position)

    def _select_within(self, band: QRectF) -> None:
        """Adds the nodes inside, and the roads between them."""
        scenario, places = self.editing.scenario, self.view.picture.projection.nodes
        is_inside = (band.left() <= places.real) & (places.real <= band.right())
        is_inside &= (band.top() <= places.imag) & (places.imag <= band.bottom())
        nodes = dict.fromkeys(scenario.nodes[index].id for index in np.flatnonzero(is_inside))
        roads = (road.id for road in scenario.roads if road.start in nodes and road.end in nodes)
        document = self.editing.document
        document.select([*document.selection.nodes, *nodes], [*document.selection.roads, *roads])

    def _offer_menu(self, event: QMouseEvent) -> None:
        hit = self.view.hit(event.position())
        if not self._is_selected(hit):
            self.view.pick(hit, False)
        self._menu.popup(event.globalPosition().toPoint())
