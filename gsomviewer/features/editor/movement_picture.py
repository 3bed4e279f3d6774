"""A picture of a junction with an arrow for each movement, to click or to type a flow at."""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLineEdit, QWidget

from gsomviewer.app.map.camera import as_complex, as_point
from gsomviewer.app.widgets.phase_diagram import arms_of, light_pen, paint_arrow
from gsomviewer.app.widgets.text import as_rich_text
from gsomviewer.app.widgets.theme import appearance, translucent
from gsomviewer.features.editor.entry_table import keeps_key
from solver.network.geometry import angle_deg
from solver.network.movement_labels import movement_text
from solver.network.movements import Movement, arrow_deg, turn_deg
from solver.network.network import Network
from solver.schema import Node
from solver.signals.lights import Light

# In widths of a movement's lane.
_ARROW_LENGTH, _NUMBER_LENGTH = 2.0, 1.6
_WIDEST_LANE_LINES = 1.6
_UPRIGHT_LETTERS = 2
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Up: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Down: 1}
_ACTIVATING = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class _PictureLane(NamedTuple):
    """Where a movement is drawn, in lane widths from the middle of the picture, with y down."""

    stop_line: complex  # its middle
    outward: complex
    arrow_deg: float


class MovementPicture(QWidget):
    """North is up. The arrow keys step through the movements, and Space acts as a click."""

    clicked = Signal(object)  # the Movement

    def __init__(self, lines: float, lane_length: float = _ARROW_LENGTH) -> None:
        super().__init__()
        self.current: Movement | None = None
        self._lines, self._lane_length = lines, lane_length
        self._lanes: dict[Movement, _PictureLane] = {}
        self._streets: list[tuple[complex, complex, float]] = []  # outward, across and width
        self._names: list[tuple[complex, complex, str]] = []  # place, outward and text
        self._tips: dict[Movement, str] = {}
        self._lights: Mapping[Movement, Light] = {}
        self._reach = self._extent = 1.0  # of an arm, and of the whole from its middle
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_junction(self, network: Network, node: Node, movements: Sequence[Movement]) -> None:
        arms = arms_of(network, node)
        side = arms.own_side.conjugate()
        by_road = {id: [m for m in movements if m.road == id] for id in arms.incoming}
        lanes = max([1, *map(len, by_road.values())])
        vectors = {*arms.incoming.values(), *arms.outgoing.values()}
        gap_deg = min((abs(angle_deg(*pair)) for pair in permutations(vectors, 2)), default=90)
        gap = math.radians(min(gap_deg, 90))
        # Far enough out for an approach to clear the road out of the next arm.
        inner = (1 + lanes * math.cos(gap)) / math.sin(gap) if gap_deg < 89 else 0.0
        inner = max(inner, lanes) + 0.1
        self._reach = inner + self._lane_length + 0.1
        out_lanes = min((inner - lanes * math.cos(gap)) / math.sin(gap), lanes)
        self._lanes, self._streets, self._names = {}, [], []
        for id, ways in by_road.items():
            outward = arms.incoming[id].conjugate()
            turns = {m: turn_deg(network, m) if m.onto else 0.0 for m in ways}
            for place, m in enumerate(sorted(ways, key=turns.__getitem__, reverse=True)):
                from_middle = place if arms.own_side == 1j else len(ways) - 1 - place
                stop_line = outward * (inner + side * (from_middle + 0.5))
                self._lanes[m] = _PictureLane(stop_line, outward, arrow_deg(network, m))
            self._streets.append((outward, side, lanes + 0.15))
        # An arm is named by its road out, or else beside its road in.
        named = {vector: id for id, vector in [*arms.incoming.items(), *arms.outgoing.items()]}
        for vector, id in named.items():
            outward, width = vector.conjugate(), out_lanes if id in arms.outgoing else 1.0
            if id in arms.outgoing:
                self._streets.append((outward, -side, width))
            middle = outward * (inner + self._lane_length / 2 - 0.4 - side * width / 2)
            self._names.append((middle, outward, network.roads[id].name or id))
        corners = [out * (self._reach + across * width) for out, across, width in self._streets]
        self._extent = max([self._reach, *(abs(x) for at in corners for x in (at.real, at.imag))])
        self._tips = {m: movement_text(network, m) for m in movements}
        self.current = self.current if self.current in self._lanes else None
        self.setFixedHeight(round(self._lines * self.fontMetrics().height()))
        self.update()

    def show_lights(self, lights: Mapping[Movement, Light]) -> None:
        self._lights = lights
        self.update()

    def place_of(self, movement: Movement, along: float = _ARROW_LENGTH / 2) -> QPointF:
        """The point of a movement's lane that is this many lane widths behind its stop line."""
        lane = self._lanes[movement]
        return self._on_screen(lane.stop_line + lane.outward * along)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = appearance().theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for outward, side, lanes in self._streets:
                shift = outward * side * (lanes / 2 - 0.05)
                self._paint_band(painter, shift, shift + outward * self._reach, lanes, theme.border)
            for movement, lane in self._lanes.items():
                self._paint_lane(painter, movement, lane)
            if self.current and (self.underMouse() or self.hasFocus()):
                start, outward, _ = self._lanes[self.current]
                end = start + outward * self._lane_length
                self._paint_band(painter, start, end, 1, translucent(theme.accent, 0.22))
            painter.setPen(QColor(theme.muted))
            for place, outward, name in self._names:
                along = outward if len(name) > _UPRIGHT_LETTERS else 1  # a 6 on its side may be a 9
                self._paint_text(painter, place, along, name, self._lane_length + 1)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (movement := self._movement_at(event.position())) != self.current:
            self.current = movement
            self.setToolTip(as_rich_text(self._tips[movement]) if movement else "")
            shapes = Qt.CursorShape
            self.setCursor(shapes.PointingHandCursor if movement else shapes.ArrowCursor)
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.current = self._movement_at(event.position())
        if self.current and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.current)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            self._step(_STEPS[Qt.Key(event.key())])
        elif event.key() in _ACTIVATING and self.current:
            self.clicked.emit(self.current)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        return keeps_key(event) or super().event(event)

    def _step(self, places: int) -> None:
        if movements := list(self._lanes):
            index = movements.index(self.current) + places if self.current else 0
            self.current = movements[index % len(movements)]
            self.setAccessibleDescription(self._tips[self.current])
            self.update()

    @property
    def _lane_px(self) -> float:
        fitting = (min(self.width(), self.height()) / 2 - 1) / self._extent
        return min(fitting, _WIDEST_LANE_LINES * self.fontMetrics().height())

    def _on_screen(self, place: complex) -> QPointF:
        return QRectF(self.rect()).center() + as_point(place * self._lane_px)

    def _movement_at(self, position: QPointF) -> Movement | None:
        place = as_complex(position - self._on_screen(0j)) / self._lane_px
        for movement, lane in self._lanes.items():
            local = (place - lane.stop_line) / lane.outward
            if -0.2 <= local.real <= self._lane_length and abs(local.imag) <= 0.5:
                return movement
        return None

    def _paint_band(
        self, painter: QPainter, start: complex, end: complex, lanes: float, colour: QColor | str
    ) -> None:
        painter.setPen(QPen(QColor(colour), lanes * self._lane_px, c=Qt.PenCapStyle.FlatCap))
        painter.drawLine(self._on_screen(start), self._on_screen(end))

    def _paint_lane(self, painter: QPainter, movement: Movement, lane: _PictureLane) -> None:
        theme, (stop_line, outward, degrees) = appearance().theme, lane
        self._paint_band(
            painter,
            stop_line,
            stop_line + outward * self._lane_length,
            0.9,
            theme.surface,
        )
        width = self._lane_px / 8
        pen = QPen(QColor(theme.text), width * 0.8, c=Qt.PenCapStyle.FlatCap)
        if movement in self._lights:
            pen = light_pen(self._lights[movement], theme, width)
        if self._lights.get(movement) is Light.RED:  # a bar as well, for those who see no red
            self._paint_band(painter, stop_line - outward * 0.14, stop_line, 0.9, pen.color())
            pen.setColor(QColor(theme.muted))
            pen.setWidthF(width * 0.7)
        curve = [stop_line + outward * at for at in _marking(degrees)]
        paint_arrow(painter, [as_complex(self._on_screen(at)) for at in curve], pen)

    def _paint_text(
        self, painter: QPainter, middle: complex, outward: complex, text: str, length: float
    ) -> None:
        """Along an arm, and never upside down."""
        font = appearance().font(0.9)
        font.setPixelSize(max(min(self.fontMetrics().ascent(), round(self._lane_px * 0.72)), 6))
        box = QRectF(-length / 2, -0.5, length, 1)
        box = QRectF(box.topLeft() * self._lane_px, box.size() * self._lane_px)
        painter.save()
        painter.setFont(font)
        painter.translate(self._on_screen(middle))
        painter.rotate((math.degrees(cmath.phase(outward)) + 91) % 180 - 91)
        shown = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, round(box.width())
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, shown)
        painter.restore()


class FlowPicture(MovementPicture):
    """Each arrow has its flow behind it. Enter goes on to the next, to type a count in one go."""

    typed = Signal(object, str)  # the Movement and the text

    def __init__(self, lines: float) -> None:
        super().__init__(lines, _ARROW_LENGTH + _NUMBER_LENGTH)
        self._flows: Mapping[Movement, float] = {}
        self._edited: Movement | None = None
        self.entry = QLineEdit(self)
        self.entry.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.entry.hide()
        self.entry.installEventFilter(self)
        self.clicked.connect(self._open_entry)

    def show_flows(self, flows: Mapping[Movement, float]) -> None:
        self._flows = flows
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.current and event.text().isdigit():
            self._open_entry(self.current)
            self.entry.insert(event.text())
        else:
            super().keyPressEvent(event)

    def eventFilter(self, entry: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self._close_entry()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self.entry.setModified(False)
            elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
                return False
            self.current = self._edited
            self.setFocus()
            self._close_entry()
            self._step(int(event.key() != Qt.Key.Key_Escape))
            return True
        return False

    def _open_entry(self, movement: Movement) -> None:
        self._close_entry()
        self._edited = movement
        self.entry.setAccessibleName(self._tips[movement])
        self.entry.setText(f"{self._flows[movement]:.0f}")
        self.entry.resize(
            self.fontMetrics().horizontalAdvance("000000"), self.entry.sizeHint().height()
        )
        box = self.entry.rect()
        box.moveCenter(self.place_of(movement, _ARROW_LENGTH + _NUMBER_LENGTH / 2).toPoint())
        self.entry.move(max(box.left(), 0), min(max(box.top(), 0), self.height() - box.height()))
        self.entry.show()
        self.entry.setFocus()
        self.entry.selectAll()

    def _close_entry(self) -> None:
        movement, self._edited = self._edited, None
        if movement:
            self.entry.hide()
            if self.entry.isModified():
                self.typed.emit(movement, self.entry.text())

    def _paint_lane(self, painter: QPainter, movement: Movement, lane: _PictureLane) -> None:
        super()._paint_lane(painter, movement, lane)
        middle = lane.stop_line + lane.outward * (_ARROW_LENGTH + _NUMBER_LENGTH / 2 - 0.1)
        painter.setPen(QColor(appearance().theme.accent))
        text = f"{self._flows.get(movement, 0.0):.0f}"
        self._paint_text(painter, middle, lane.outward, text, 2 * _NUMBER_LENGTH)


def _marking(left_deg: float) -> list[complex]:
    """A lane's arrow, with x back from the stop line. With y down, +y is then the driver's left."""
    if abs(left_deg) == 180:
        side = math.copysign(0.22, left_deg) * 1j
        return [1.7 - side, -0.1 - side, 0.1 + side, 0.9 + side]
    heading = -cmath.rect(1, -math.radians(left_deg))
    tail, tip = -0.32j * heading.imag, 0.55 + 0.06j * heading.imag
    return [1.75 + tail, 0.7 + tail, tip - heading * 0.33, tip]
