"""Drawing roads, click by click or with one drag."""

import math
from collections.abc import Callable
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from gsomviewer.app.map.readout import paint_readout
from gsomviewer.app.map.view import MapView
from gsomviewer.features.editor import overlay
from gsomviewer.features.editor.edit_tool import DRAG_PX, EditTool, has_ctrl, has_shift, is_left
from gsomviewer.features.editor.editing import Editing, ToolName
from gsomviewer.features.editor.snapping import Snap, Snapper, world_at
from solver.edits.drawing import draw_road
from solver.schema.quantities import Point


class DrawTool(EditTool):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, editing: Editing, view: MapView, hint_changed: Callable[[], None]) -> None:
        super().__init__(editing, view, hint_changed)
        self._line: list[Point] = []  # the last node, and the bends since
        self._pointer: Snap | None = None
        self._started_at: QPointF | None = None  # while the press that began a line is held
        self._snapper = Snapper(view, editing.scenario.network)

    def hint(self) -> str:
        network = self.editing.scenario.network
        if self._line:
            return "Click where the road goes next. Shift-click makes a bend. Esc ends the road."
        if not network.roads:
            return "Click where a road starts, and then where it ends."
        if any(len(network.incoming[id]) > 2 and not n.signal for id, n in network.nodes.items()):
            return "Keep drawing, or choose Signal above and click a junction to signalise it."
        return "Draw a road across another to make a junction. Loose ends let traffic in and out."

    def forget(self) -> None:
        self._line, self._started_at = [], None

    def abandon(self) -> bool:
        was_drawing = bool(self._line)
        self.forget()
        return was_drawing

    def press(self, event: QMouseEvent) -> bool:
        if not is_left(event):
            return False
        at = self._follow(event).at
        if not self._line:
            self._line, self._started_at = [at], event.position()
        elif at == self._line[-1]:
            self._lay(self._line, event)
            self.forget()
        elif has_shift(event):
            self._line.append(at)
        elif self._lay([*self._line, at], event):
            self._line = [at]
        self.hint_changed()
        return True

    def move(self, event: QMouseEvent) -> bool:
        self._follow(event)
        return True

    def release(self, event: QMouseEvent) -> bool:
        started_at, self._started_at = self._started_at, None
        if event.button() == Qt.MouseButton.RightButton:
            self.forget()
        elif started_at is not None and _is_far(started_at, event.position()):
            self._lay([*self._line, self._follow(event).at], event)
            self.forget()
        self.hint_changed()
        return True

    def double_click(self, event: QMouseEvent) -> bool:
        if is_left(event):
            self._lay(self._line, event)
            self.forget()
            self.hint_changed()
        return is_left(event)

    def key(self, event: QKeyEvent) -> bool:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return super().key(event)
        self._lay(self._line, event)
        self.forget()
        self.hint_changed()
        return True

    def paint(self, painter: QPainter) -> None:
        camera = self.view.camera
        overlay.paint_grid(painter, camera)
        pointer = self._pointer if self.view.underMouse() else None
        line = [*self._line, pointer.at] if pointer else self._line
        if self._line:
            overlay.paint_ghosts(painter, camera, [line])
            overlay.paint_handles(painter, camera, self._line[1:])
            overlay.paint_snap(painter, camera, Snap(self._line[0]))
        if pointer:
            overlay.paint_snap(painter, camera, pointer)
            if length_m := sum(math.dist(*piece) for piece in pairwise(line)):
                place = overlay.on_screen(camera, pointer.at)
                paint_readout(painter, [f"{length_m:,.0f} m"], place, QRectF(self.view.rect()))

    def _follow(self, event: QMouseEvent) -> Snap:
        """Snap to where the pointer is. With Ctrl held, only nodes attract it."""
        network, position = self.editing.scenario.network, event.position()
        if self._snapper.network is not network:
            self._snapper = Snapper(self.view, network)
        if has_ctrl(event):
            free = Snap(world_at(self.view.camera, position))
            self._pointer = self._snapper.to_node(position) or free
        else:
            self._pointer = self._snapper.snap(position)
        return self._pointer

    def _lay(self, line: list[Point], event: QMouseEvent | QKeyEvent) -> bool:
        editing, two_way = self.editing, self.editing.tool is ToolName.TWO_WAY
        if len(line) < 2:
            return False
        return editing.attempt(
            "Draw a road",
            lambda: draw_road(editing.scenario, line, two_way=two_way, bridge=has_ctrl(event)),
        )


def _is_far(start: QPointF, end: QPointF) -> bool:
    """Whether the pointer has moved further than a hand slips during a click."""
    return (end - start).manhattanLength() > 4 * DRAG_PX
