"""A signal's cycle as a bar, with phase edges to drag and the present moment on it."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from gsomviewer.app.widgets.phase_diagram import paint_phase
from gsomviewer.app.widgets.theme import (
    SIGNAL_AMBER,
    SIGNAL_GREEN,
    SIGNAL_RED,
    appearance,
    translucent,
)
from solver import schema
from solver.network.network import Network
from solver.signals.timing import durations_s, with_edge_moved

_MARGIN_PX = 4
_POINTER_PX = 6
_GRIP_PX = 6


class _EdgeDrag(NamedTuple):
    phase: int
    after_s: float  # from the end of its green to the edge in hand
    px_per_s: float
    signal: schema.Signal  # as it was


class CycleBar(QWidget):
    """Dragging an edge changes the phase before it; with `lock_cycle`, the next green gives way."""

    _DIAGRAM_LINES = 3.8

    # Every phase's seconds, and a token that is the same throughout one drag.
    edited = Signal(list, object)
    phase_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.lock_cycle = True
        self._selected: int | None = None
        self._phases: Sequence[schema.Phase] = ()
        self._names: Sequence[str] = ()
        self._now: tuple[int, float] | None = None
        self._drag: _EdgeDrag | None = None
        self._junction: tuple[Network, schema.Node] | None = None
        self._diagrams: dict[object, QPixmap] = {}
        self._drawn: object = None  # what they show
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setToolTip("The signal's cycle. Drag the edge between two phases.")

    def show_signal(self, signal: schema.SignalPlan, names: Sequence[str]) -> None:
        """`names` says who is green in each phase."""
        self._phases, self._names = signal.phases, names
        self.update()

    def show_diagrams(self, network: Network, node: schema.Node) -> None:
        """Draw each green of the signal shown as an arrow diagram above the bar."""
        # A new timing leaves the diagrams as they are, and drawing them would slow a slider.
        lights = [(phase.green, phase.permitted, phase.amber) for phase in self._phases]
        drawn = node.model_copy(update={"signal": None, "controller": None}), lights
        if not (
            self._junction and self._junction[0].roads is network.roads and drawn == self._drawn
        ):
            self._diagrams.clear()
        self._junction, self._drawn = (network, node), drawn
        self.updateGeometry()
        self.update()

    def show_time(self, running: schema.SignalPlan, time_s: float) -> None:
        """Mark the present. `running` lags the signal shown until a new timing takes over."""
        assert isinstance(running, schema.Signal)
        index, left_s = running.phase_at(time_s)
        before, self._now = self._now, (index, 1 - left_s / running.phases[index].length_s)
        if before and before[0] == index and index < len(self._phases):  # only the pointer moves
            for x in map(self._pointer_px, (before, self._now)):
                self.update(round(x) - 6, self._top_px, 12, _POINTER_PX + 3)
        else:
            self.update()

    def show_selected(self, index: int | None) -> None:
        self._selected = index
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, self._top_px + self.fontMetrics().height() + 8 + _POINTER_PX)

    def edges_px(self) -> list[float]:
        """Where each phase begins, and where the last one ends."""
        ends_s = accumulate((phase.length_s for phase in self._phases), initial=0.0)
        return [_MARGIN_PX + end_s * self._px_per_s() for end_s in ends_s]

    def diagram_boxes(self) -> dict[int, QRectF]:
        """Where each green's diagram is: over its phase, or as near as its neighbours allow."""
        greens = [i for i, phase in enumerate(self._phases) if not phase.is_clearance]
        if not (self._junction and greens):
            return {}
        edges, size = self.edges_px(), min(self._top_px, self.width() // len(greens))
        lefts = [(edges[index] + edges[index + 1] - size) / 2 for index in greens]
        lefts = list(accumulate(lefts, lambda a, b: max(a + size, b), initial=float(-size)))[1:]
        back = accumulate(
            reversed(lefts), lambda a, b: min(a - size, b), initial=float(self.width())
        )
        return {
            index: QRectF(round(left), self._top_px - size, size, size)
            for index, left in zip(greens, reversed(list(back)[1:]), strict=True)
        }

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, edges = appearance().theme, self.edges_px()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            area = event.rect()
            for index, box in self.diagram_boxes().items() if area.top() < self._top_px else ():
                if index == self._selected:
                    painter.setPen(QPen(QColor(theme.accent), 1.5))
                    painter.drawRoundedRect(box.adjusted(1, 1, -1, -1), 5, 5)
                painter.drawPixmap(box.topLeft(), self._diagram(index, round(box.width())))
            for index in range(len(self._phases)):
                if edges[index] - 2 <= area.right() and edges[index + 1] + 2 >= area.left():
                    self._paint_phase(painter, index, edges[index], edges[index + 1])
            if self._now and self._now[0] < len(self._phases):
                tip = QPointF(self._pointer_px(self._now), self._top_px)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme.text))
                corners = ((-4, 0), (4, 0), (0, _POINTER_PX + 2))
                painter.drawPolygon(QPolygonF([tip + QPointF(*corner) for corner in corners]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        grip = self._grip_at(at)
        if grip and event.button() == Qt.MouseButton.LeftButton:
            self._drag = _EdgeDrag(
                *grip, self._px_per_s(), schema.Signal(phases=tuple(self._phases))
            )
            self._gesture = object()
        elif self._phases:
            drawn = (index for index, box in self.diagram_boxes().items() if box.contains(at))
            below = sum(at.x() >= start for start in self.edges_px()[1:-1])
            self.phase_clicked.emit(next(drawn, below))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            is_edge = self._grip_at(event.position()) is not None
            self.setCursor(Qt.CursorShape.SplitHCursor if is_edge else Qt.CursorShape.ArrowCursor)
            return
        index, after_s, px_per_s, signal = self._drag
        others_s = sum(phase.length_s for phase in signal.phases[:index]) + after_s
        dragged_s = max(
            float(round((event.position().x() - _MARGIN_PX) / px_per_s - others_s)), 0.0
        )
        if len(signal.phases) == len(self._phases):
            self._drag_green(signal, index, dragged_s)

    def _drag_green(self, before: schema.Signal, index: int, green_s: float) -> None:
        new_s = durations_s(before)
        if self.lock_cycle:
            new_s = with_edge_moved(before, index, green_s - new_s[index])
        else:
            new_s[index] = green_s
        if any(new_s):
            self.edited.emit(new_s, self._gesture)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self.update()

    @property
    def _top_px(self) -> int:
        return round(self._DIAGRAM_LINES * self.fontMetrics().height()) if self._junction else 0

    def _pointer_px(self, now: tuple[int, float]) -> float:
        (index, done), edges = now, self.edges_px()
        return edges[index] + done * (edges[index + 1] - edges[index])

    def _diagram(self, index: int, size_px: int) -> QPixmap:
        """Kept, because the bar is painted on every frame."""
        assert self._junction
        theme, ratio = appearance().theme, self.devicePixelRatioF()
        key = index, size_px, ratio, theme.name
        if key not in self._diagrams:
            pixmap = self._diagrams[key] = QPixmap(QSize(size_px, size_px) * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                box = QRectF(2, 2, size_px - 4, size_px - 4)
                paint_phase(painter, box, *self._junction, self._phases[index], theme)
        return self._diagrams[key]

    def _paint_phase(self, painter: QPainter, index: int, left: float, right: float) -> None:
        theme, phase, top = appearance().theme, self._phases[index], self._top_px + _POINTER_PX
        whole = QRectF(left + 1, top, max(right - left - 2, 1.0), self.height() - top - 1)
        colour = SIGNAL_GREEN if phase.moving else SIGNAL_RED
        colour = SIGNAL_AMBER if phase.amber and phase.is_clearance else colour
        is_running = self._now is not None and self._now[0] == index
        outline, box = QPainterPath(), QRectF(whole)
        outline.addRoundedRect(whole, 3, 3)
        painter.save()
        painter.setClipPath(outline)
        for seconds, change in ((phase.all_red_s, SIGNAL_RED), (phase.amber_s, SIGNAL_AMBER)):
            width = seconds * self._px_per_s()
            part = QRectF(box.right() - width, top, width, box.height())
            painter.fillRect(part, translucent(change, 0.8))
            box.setRight(part.left())
        painter.fillRect(box, translucent(colour, 0.45 if is_running else 0.14))
        painter.restore()
        is_selected = index == self._selected
        painter.strokePath(
            outline, QPen(QColor(theme.accent), 2) if is_selected else QPen(QColor(colour))
        )
        painter.setPen(QColor(theme.text))
        widths = self.fontMetrics().horizontalAdvance
        text = next((each for each in self._texts(index) if widths(each) <= box.width() - 4), "")
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _px_per_s(self) -> float:
        """The scale holds still during a drag, unless the cycle outgrows the bar."""
        cycle_s = sum(phase.length_s for phase in self._phases) or 1.0
        fitting = (self.width() - 2 * _MARGIN_PX) / cycle_s
        return min(self._drag.px_per_s, fitting) if self._drag else fitting

    def _grip_at(self, at: QPointF) -> tuple[int, float] | None:
        """The phase that ends here, or whose green does, and the seconds from its green to here.

        Of ends that coincide, the side of the pointer decides.
        """
        x, ends = at.x(), self.edges_px()[1 : -1 if self.lock_cycle else None]
        near = []
        for index, (end, phase) in enumerate(zip(ends, self._phases, strict=False)):
            green_end = end - phase.clearance_s * self._px_per_s()
            for edge, after_s in ((end, phase.clearance_s), (green_end, 0.0)):
                if abs(x - edge) <= _GRIP_PX:
                    near.append((abs(x - edge), -index if x > edge else index, index, after_s))
        return min(near)[2:] if near and at.y() >= self._top_px else None

    def _texts(self, index: int) -> list[str]:
        """What a phase may say, the longest first."""
        seconds = f"{self._phases[index].duration_s:.3g}"
        return [f"{self._names[index]} · {seconds} s", f"{seconds} s", seconds]
