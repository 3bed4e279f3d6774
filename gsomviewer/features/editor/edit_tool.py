"""What the editor's tools on the map have in common."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QInputEvent, QKeyEvent, QMouseEvent

from gsomviewer.app.map.tool import Tool
from gsomviewer.app.map.view import MapView
from gsomviewer.features.editor.editing import Editing, ToolName

DRAG_PX = 5


class EditTool(Tool):
    """A tool that edits the network on the map.

    A tool calls `hint_changed` when its hint changes without any change to the document.
    """

    shows_readout = False
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, editing: Editing, view: MapView, hint_changed: Callable[[], None]) -> None:
        self.editing, self.view, self.hint_changed = editing, view, hint_changed

    def hint(self) -> str:
        """What the user might do next."""
        raise NotImplementedError

    def forget(self) -> None:
        """Drop any gesture under way, since the scenario has changed beneath it."""

    def abandon(self) -> bool:
        """Take back any gesture under way, and say whether there was one."""
        return False

    def key(self, event: QKeyEvent) -> bool:
        """Escape steps back: out of a gesture, out of the tool, and then out of the selection."""
        if event.key() != Qt.Key.Key_Escape:
            return False
        if self.abandon():
            self.hint_changed()
        elif self.editing.tool is not ToolName.SELECT:
            self.editing.use(ToolName.SELECT)
        else:
            return False
        return True


def is_left(event: QMouseEvent) -> bool:
    return event.button() == Qt.MouseButton.LeftButton


def has_shift(event: QInputEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)


def has_ctrl(event: QInputEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
