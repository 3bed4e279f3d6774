"""The base of every panel and plot: it costs nothing while hidden, and can be exported."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, QPoint, Signal, SignalInstance
from PySide6.QtGui import QPainter, QShowEvent
from PySide6.QtWidgets import QWidget


class ExportTable(NamedTuple):
    """The numbers behind a view, as they go into a CSV file."""

    header: Sequence[str]
    rows: Iterable[Sequence[object]]


class View(QWidget):
    """A widget that refreshes only while it is visible, and can be exported."""

    # Work is done in slots, not in showEvent: PySide can crash on an error raised in an override.
    appeared = Signal()

    def follow(self, refresh: Callable[[], None], *signals: SignalInstance) -> None:
        """Call `refresh` when first shown and on these signals. A hidden view defers the call."""
        follower = _Follower(self, refresh)
        self.appeared.connect(follower.catch_up)
        for signal in signals:
            signal.connect(follower.notice)

    def table(self) -> ExportTable | None:
        """The numbers behind the picture, if there are any."""
        return None

    def paint_into(self, painter: QPainter, *, vector: bool) -> None:
        """Draw the view at its present size. `vector` asks for shapes instead of pixels."""
        self.render(painter, QPoint())

    def showEvent(self, event: QShowEvent) -> None:
        self.appeared.emit()


class _Follower(QObject):
    """Calls one refresh of a view. It is the view's child, so Qt disconnects it in time."""

    def __init__(self, view: View, refresh: Callable[[], None]) -> None:
        super().__init__(view)
        self._view, self._refresh = view, refresh
        self._is_behind = True

    def notice(self) -> None:
        self._is_behind = not self._view.isVisible()
        if not self._is_behind:
            self._refresh()

    def catch_up(self) -> None:
        if self._is_behind:
            self.notice()
