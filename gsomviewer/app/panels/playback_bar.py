"""The bar along the foot of the window: play, step, the timeline, the speed and looping."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from gsomviewer.app.document import Document
from gsomviewer.app.playback.player import SPEEDS, Player
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.messages import reporting
from gsomviewer.app.widgets.text import as_menu_text, as_rich_text, clock_text, plain_label
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.app.widgets.view import View
from solver.schema import Event

_MARGIN_PX = 9
_MARK_PX = 5
_MAX_LISTED = 30


class Timeline(QWidget):
    """The run's time as a bar to drag, with a mark for each recorded change."""

    def __init__(self, document: Document, player: Player) -> None:
        super().__init__()
        self._document, self._player = document, player
        self._was_playing: bool | None = None  # None unless it is being dragged
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Timeline")
        player.time_changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(300, 34)

    def x_of(self, time_s: float) -> float:
        return _MARGIN_PX + time_s / self._player.duration_s * (self.width() - 2 * _MARGIN_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, y = appearance().theme, self.height() / 2
        now = QPointF(self.x_of(self._player.time_s), y)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, end in ((theme.border, self.width() - _MARGIN_PX), (theme.accent, now.x())):
                painter.setPen(QPen(QColor(colour), 5, c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(QPointF(_MARGIN_PX, y), QPointF(end, y))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.warning))
            for x in {round(self.x_of(each.time_s)) for each in self._document.shown.events}:
                corners = ((-_MARK_PX, -14), (_MARK_PX, -14), (0, -5))
                painter.drawPolygon(QPolygonF([QPointF(x + dx, y + dy) for dx, dy in corners]))
            painter.setPen(QPen(QColor(theme.accent), 2))
            painter.setBrush(QColor(theme.accent if self.hasFocus() else theme.surface))
            painter.drawEllipse(now, 7, 7)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        marked = self._events_at(event.position())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if marked and (not is_left or event.position().y() < self.height() / 2 - _MARK_PX):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            fill_with_events(menu, self._document, marked, "Remove ")
            menu.popup(event.globalPosition().toPoint())
        elif is_left:
            self._was_playing = self._player.is_playing
            self._player.pause()
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._was_playing is None:
            lines = [_described(e, self._document) for e in self._events_at(event.position())]
            hint = "\n".join([*lines[:_MAX_LISTED], "Click the mark to remove it."])
            self.setToolTip(as_rich_text(hint) if lines else "")
        else:
            share = (event.position().x() - _MARGIN_PX) / (self.width() - 2 * _MARGIN_PX)
            self._player.seek(share * self._player.duration_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._was_playing and self._player.time_s < self._player.duration_s:
            self._player.play()
        self._was_playing = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        shares: dict[int, float] = {Qt.Key.Key_Left: -0.01, Qt.Key.Key_Right: 0.01}
        if event.key() in shares:
            self._player.seek(self._player.time_s + shares[event.key()] * self._player.duration_s)
        else:
            super().keyPressEvent(event)

    def _events_at(self, position: QPointF) -> list[Event]:
        events = self._document.scenario.events
        return [
            each for each in events if abs(self.x_of(each.time_s) - position.x()) <= _MARK_PX + 1
        ]


def fill_with_events(
    menu: QMenu, document: Document, events: Sequence[Event], prefix: str = ""
) -> None:
    """Fill a menu with an entry to remove each recorded change, and one to remove them all."""

    def remove(unwanted: Sequence[Event]) -> None:
        gone = set(map(id, unwanted))
        kept = [event for event in document.scenario.events if id(event) not in gone]
        with reporting(menu.parentWidget()):
            document.apply(
                document.scenario.replace(events=kept), "Remove recorded change", is_setting=True
            )

    menu.clear()
    for event in events[:_MAX_LISTED]:
        menu.addAction(as_menu_text(prefix + _described(event, document)), partial(remove, [event]))
    if len(events) > 1:
        menu.addSeparator()
        menu.addAction(f"Remove all {len(events):,}", partial(remove, events))
    if not events:
        menu.addAction("None recorded").setEnabled(False)


def _described(event: Event, document: Document) -> str:
    changes = ", ".join(f"{name} = {value:g}" for name, value in event.set.items())
    return f"{changes[:100]} at {clock_text(event.time_s, document.shown.simulation.duration_s)}"


class PlaybackBar(View):
    """The playback buttons, the timeline, the clock and the speed."""

    def __init__(
        self, document: Document, player: Player, actions: Sequence[QAction], loop: QAction
    ) -> None:
        super().__init__()
        self._player = player
        self.timeline = Timeline(document, player)
        self.clock = plain_label(role="strong")
        self.clock.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.speed = Choice({})
        self.speed.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.speed.setToolTip("Seconds of traffic in each second of playback. Keys: [ and ]")
        self.speed.chosen.connect(player.set_speed)

        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 8, 3)
        layout.setSpacing(3)
        for action in actions:
            layout.addWidget(_button(action))
        layout.addWidget(self.timeline, 1)
        for widget in (self.clock, plain_label("Speed ", "muted"), self.speed, _button(loop)):
            layout.addWidget(widget)
        self.follow(self._show_time, player.time_changed)
        self.follow(self._size_clock, document.changed, appearance().changed)
        self.follow(self._show_speed, player.state_changed)

    def _show_time(self) -> None:
        self.clock.setText(self._clock_text(self._player.time_s))

    def _size_clock(self) -> None:
        """Fix the clock's size, so that its digits ticking over lay nothing out again."""
        metrics = self.clock.fontMetrics()
        width = metrics.horizontalAdvance(self._clock_text(self._player.duration_s))
        self.clock.setFixedSize(round(1.1 * width) + 16, metrics.height())

    def _clock_text(self, time_s: float) -> str:
        duration_s = self._player.duration_s
        return f"{clock_text(time_s, duration_s)} / {clock_text(duration_s, duration_s)}"

    def _show_speed(self) -> None:
        speed = self._player.speed
        if not self.speed.count() or self.speed.value != speed:
            self.speed.set_options({each: f"{each:g}×" for each in sorted({*SPEEDS, speed})})
            self.speed.show_value(speed)


def _button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setIconSize(QSize(22, 22))
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button
