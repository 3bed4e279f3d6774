"""The controls of one node or road."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout

from gsomviewer.app.panels import wording
from gsomviewer.app.panels.listing import CardEntry
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.cycle_bar import CycleBar
from gsomviewer.app.widgets.ring_bar import RingBar, new_bar
from gsomviewer.app.widgets.slider import SliderRow
from gsomviewer.app.widgets.text import ElidedLabel, as_rich_text, set_role
from solver.network.network import Network
from solver.scenario.controls import Control, phase_settings
from solver.schema import Node, Road
from solver.signals.controllers import signal_plan
from solver.signals.timing import at_maximum_greens

_KINDS = {"adaptive": "Adaptive", "strict": "Strict", "signal": "Signal"}


class Card(QFrame):
    """A heading, and a slider for each control of one node or road."""

    edited = Signal(object, object)  # the values by control name, and the gesture
    kind_chosen = Signal(object)
    clicked = Signal()
    more_wanted = Signal()

    def __init__(
        self, network: Network, entry: CardEntry, controls: Sequence[Control], has_more: bool
    ) -> None:
        super().__init__()
        part, self._is_turns = entry
        self._part = part
        self.summary = ElidedLabel(role="muted")
        self.next_change = ElidedLabel(role="warning")
        self.kind: Choice | None = None
        self.cycle_bar: CycleBar | RingBar | None = None
        self.rows = {control.key: self._row(network, control) for control in controls}

        heading = QHBoxLayout()
        heading.addWidget(ElidedLabel(wording.title(part), "strong"))
        heading.addWidget(self.summary, 1)
        self.more = QToolButton()
        self.more.setText("More")
        self.more.setToolTip("Show all its controls")
        self.more.setProperty("role", "link")
        self.more.clicked.connect(self.more_wanted)
        heading.addWidget(self.more)
        if not has_more:
            self.more.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(9, 5, 7, 6)
        layout.setSpacing(2)
        layout.addLayout(heading)
        layout.addWidget(self.next_change)
        if isinstance(part, Node) and has_kinds(network, part) and not (self._is_turns or has_more):
            self.kind = Choice(_KINDS)
            self.kind.setToolTip(wording.KINDS_TIP)
            self.kind.chosen.connect(self.kind_chosen)
            heading.addWidget(self.kind)
        if isinstance(part, Node) and part.signal and not self._is_turns:
            self.cycle_bar = new_bar(signal_plan(part))
            if any(control.is_timing for control in controls):  # traffic times a responsive one
                self.cycle_bar.edited.connect(self._retime)
            layout.addWidget(self.cycle_bar)
        for row in self.rows.values():
            layout.addWidget(row)

    def show_part(
        self, network: Network, part: Node | Road, controls: Sequence[Control], is_selected: bool
    ) -> None:
        self._part = part
        set_role(self, "selected-card" if is_selected else "card")
        if self._is_turns:
            summary = wording.second_card_summary(controls)
        else:
            summary = wording.summary(network, part, controls)
        if summary != self.summary.text():
            self.summary.setText(summary)
            self.summary.setToolTip(as_rich_text(summary))
        for control in controls:
            self.rows[control.key].show_value(control.value, control.usual)
            self.rows[control.key].label.setText(wording.label(network, control))
        if isinstance(part, Node) and self.kind:
            self.kind.show_value("signal" if part.signal else part.rule)
        if isinstance(part, Node) and part.signal and self.cycle_bar:
            plan = signal_plan(part)
            if plan.is_responsive:
                plan = at_maximum_greens(plan)
            self.cycle_bar.show_signal(plan, wording.phase_names(network, part))
            if network.model.has_street_rules:
                self.cycle_bar.show_diagrams(network, part)

    def show_next_change(self, text: str) -> None:
        self.next_change.setText(text)
        self.next_change.setVisible(bool(text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def _row(self, network: Network, control: Control) -> SliderRow:
        label = wording.label(network, control)
        row = SliderRow(label, control.unit, control.allowed, control.usual, control.step)
        row.setToolTip(as_rich_text(f"{control.name}: {control.meaning}"))
        row.edited.connect(partial(self._edit, control.name))
        return row

    def _edit(self, name: str, value: float, gesture: object) -> None:
        self.edited.emit({name: value}, gesture)

    def _retime(self, durations_s: list[float], gesture: object) -> None:
        assert isinstance(self._part, Node)
        self.edited.emit(phase_settings(self._part, durations_s), gesture)


def has_kinds(network: Network, node: Node) -> bool:
    """Whether roads compete here, under a rule or a signal."""
    return network.is_junction(node) and len(network.incoming[node.id]) >= 2
