"""A report's pictures: maps, phase diagrams, timing bars and space-time diagrams."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from gsomviewer.app.map.picture import MapPicture
from gsomviewer.app.map.signal_heads import LIGHT_COLOURS
from gsomviewer.app.widgets.band_picture import BandPicture
from gsomviewer.app.widgets.phase_diagram import paint_phase
from gsomviewer.app.widgets.theme import LIGHT, appearance, translucent
from gsomviewer.features.report.content import INK, MUTED, RULE, WIDTH, ReportFigure
from solver.analysis.green_bands import Band
from solver.network.movement_labels import movement_names
from solver.network.movements import Movement, turn_deg, used_movements
from solver.network.names import turn_onto_label
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Node
from solver.signals.controllers import signal_plan
from solver.signals.groups import phase_greens
from solver.signals.lights import Light, Span, shown_spans
from solver.simulation import Frame

_ALIGN = Qt.AlignmentFlag
_MAP_SHRINK = 0.8  # a map's type is sized for a screen, which is large on paper
_MAX_VECTOR_CELLS = 20_000
_PHASES_PER_ROW, _PHASE_PX, _PHASE_LABEL_PX = 8, 80, 34
_BAR_PX, _BAR_AXIS_PX = 14, 30
_BAR_NAMES_PX = (230, 360)  # the least and the most room for them
MAX_BARS = 40


def font(size_px: float, *, bold: bool = False) -> QFont:
    """The app's type at a size that no screen or setting changes."""
    found = appearance().font(bold=bold)
    found.setPixelSize(round(size_px))
    found.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return found


def map_figure(
    scenario: Scenario, frame: Frame, height: int, caption: str, junction: str | None = None
) -> ReportFigure:
    """The whole network, or one junction from close up."""
    scale = _MAP_SHRINK / appearance().text_scale

    def paint(painter: QPainter, vector: bool) -> None:
        picture = MapPicture(scenario, round(WIDTH / scale), round(height / scale))
        picture.theme = LIGHT
        if junction:
            picture.zoom_to(junction)
        is_light = junction or len(frame.mesh) <= _MAX_VECTOR_CELLS
        picture.ratio = max(painter.device().devicePixelRatioF(), 2) * scale
        painter.save()
        painter.setClipRect(0, 0, WIDTH, height)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.scale(scale, scale)
        picture.paint(painter, frame, vector=bool(vector and is_light))
        painter.restore()
        painter.setPen(QColor(RULE))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(0.5, 0.5, WIDTH - 1, height - 1))

    return ReportFigure(WIDTH, height, paint, caption)


def phase_figures(network: Network, node: Node, caption: str) -> list[ReportFigure]:
    """The phases that give a green, as arrow diagrams: a figure for every few rows of them."""
    plan = signal_plan(node)
    numbered = sorted(zip(plan.numbers, plan.phases, strict=True), key=lambda pair: pair[0])
    shown = [(number, phase) for number, phase in numbered if not phase.is_clearance] or numbered
    pitch_px = _PHASE_PX + _PHASE_LABEL_PX

    def figure(first: int) -> ReportFigure:
        part = shown[first : first + 4 * _PHASES_PER_ROW]
        across_px = min(WIDTH / min(len(part), _PHASES_PER_ROW), 1.6 * _PHASE_PX)

        def paint(painter: QPainter, vector: bool) -> None:
            for place, (number, phase) in enumerate(part):
                row, column = divmod(place, _PHASES_PER_ROW)
                box = QRectF(column * across_px, row * pitch_px, across_px, _PHASE_PX)
                paint_phase(painter, box, network, node, phase, LIGHT)
                box = QRectF(box.left(), box.bottom(), across_px, 16)
                _write(painter, box, f"Phase {number}", INK, font(11, bold=True))
                _write(painter, box.translated(0, 14), f"{phase.duration_s:g} s", MUTED, font(11))

        return ReportFigure(
            WIDTH, pitch_px * math.ceil(len(part) / _PHASES_PER_ROW), paint, caption
        )

    return [figure(first) for first in range(0, len(shown), 4 * _PHASES_PER_ROW)]


def timing_figure(network: Network, nodes: Sequence[Node], caption: str) -> ReportFigure:
    """A bar for each movement's light through one cycle of the signal that runs these nodes."""
    signal = nodes[0].signal
    assert signal
    bars = []
    for node in nodes:
        spans, used = shown_spans(network, node), used_movements(network, node)
        for road in network.incoming[node.id]:
            own = [movement for movement in used if movement.road == road.id]
            for movement in sorted(own, key=lambda m: -turn_deg(network, m) if m.onto else 0):
                name = _bar_name(network, movement, own)
                bars.append((name, _joined(spans[movement])))
    if len(bars) > MAX_BARS:
        bars, caption = bars[:MAX_BARS], f"{caption} The first {MAX_BARS} movements are shown."
    widths_px = (QFontMetricsF(font(10)).horizontalAdvance(name) for name, _ in bars)
    names_px = float(np.clip(max(widths_px, default=0) + 10, *_BAR_NAMES_PX))
    plot = QRectF(names_px, 2, WIDTH - names_px - 14, len(bars) * _BAR_PX)
    px_per_s = plot.width() / signal.cycle_s
    greens = phase_greens(signal_plan(nodes[0])).values()
    ticks_s = sorted({0.0, *(green.start_s for green in greens), signal.cycle_s})

    def paint(painter: QPainter, vector: bool) -> None:
        for row, (name, spans) in enumerate(bars):
            top = plot.top() + row * _BAR_PX
            place = QRectF(0, top, names_px - 8, _BAR_PX)
            _write(painter, place, name, INK, font(10), _ALIGN.AlignRight)
            whole = QRectF(plot.left(), top + 2, plot.width(), _BAR_PX - 4)
            painter.fillRect(whole.adjusted(0, 4, 0, -4), QColor(LIGHT_COLOURS[Light.RED]))
            for start_s, end_s, light in spans:
                for shift_s in (0.0, signal.cycle_s):  # a green may run on into the next cycle
                    bar = QRectF(whole)
                    bar.setLeft(plot.left() + (start_s - shift_s) * px_per_s)
                    bar.setWidth((end_s - start_s) * px_per_s)
                    _paint_light(painter, bar.intersected(whole), light)
        last_x = -math.inf
        for time_s in ticks_s:
            x = plot.left() + time_s * px_per_s
            painter.setPen(QPen(translucent(MUTED, 0.55), 0.6))
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom() + 3))
            if x - last_x > 22 and (time_s > signal.cycle_s - 1e-6 or plot.right() - x > 22):
                last_x, place = x, QRectF(x - 20, plot.bottom() + 2, 40, 14)
                _write(painter, place, f"{round(time_s, 1):g}", MUTED, font(10))
        place = QRectF(plot.left(), plot.bottom() + 14, plot.width(), 14)
        _write(painter, place, "Time in the cycle (s)", MUTED, font(10))

    return ReportFigure(WIDTH, round(plot.bottom()) + _BAR_AXIS_PX, paint, caption)


def band_figure(bands: Sequence[Band], notes: Mapping[str, str], caption: str) -> ReportFigure:
    """A corridor's space-time diagram, with its green bands."""
    height = int(np.clip(130 + 36 * len(bands[0].stop_lines), 280, 700))

    def paint(painter: QPainter, vector: bool) -> None:
        BandPicture(bands, QRectF(0, 0, WIDTH, height), font(11), LIGHT, notes).paint(painter)

    return ReportFigure(WIDTH, height, paint, caption)


def _bar_name(network: Network, movement: Movement, beside: Sequence[Movement]) -> str:
    """A movement as the results name it, with its road out if another has the same name."""
    approach, turn = names = movement_names(network, movement)
    alike = [
        network.roads[m.onto] for m in beside if m.onto and movement_names(network, m) == names
    ]
    if not alike:
        return approach
    return f"{approach}: {turn_onto_label(turn, network.roads[movement.onto], alike)}"


def _joined(spans: Sequence[Span]) -> list[Span]:
    """One span for each stretch of a light, so that a hollow bar has no lines across it."""
    found: list[Span] = []
    for span in spans:
        if found and found[-1].light is span.light and math.isclose(found[-1].end_s, span.start_s):
            found[-1] = found[-1]._replace(end_s=span.end_s)
        else:
            found.append(span)
    return found


def _paint_light(painter: QPainter, bar: QRectF, light: Light) -> None:
    if bar.isEmpty():
        return
    painter.fillRect(bar, QColor(LIGHT_COLOURS[light]))
    if light is Light.PERMITTED:
        painter.fillRect(bar.adjusted(1.2, 1.2, -1.2, -1.2), QColor("#d5f5e8"))


def _write(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    type_face: QFont,
    side: Qt.AlignmentFlag = _ALIGN.AlignHCenter,
) -> None:
    metrics = QFontMetricsF(type_face)
    text = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, box.width())
    painter.setFont(type_face)
    painter.setPen(QColor(colour))
    painter.drawText(box, side | _ALIGN.AlignVCenter | Qt.TextFlag.TextDontClip, text)
