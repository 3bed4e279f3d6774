"""The control panel, built from the scenario."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from gsomviewer.app.document import Document
from gsomviewer.app.panels import listing, wording
from gsomviewer.app.panels.card import Card, has_kinds
from gsomviewer.app.panels.control_edits import ControlEdits
from gsomviewer.app.panels.fleet_card import FleetCard
from gsomviewer.app.playback.player import Player
from gsomviewer.app.widgets.scrolling import scroller_under
from gsomviewer.app.widgets.text import plain_label, set_role
from gsomviewer.app.widgets.view import View
from solver.errors import InputError
from solver.scenario.controls import Control, controls_of, find_control, has_control
from solver.scenario.event_timeline import version_at
from solver.schema import Node, Road
from solver.signals.controllers import signal_plan

CardKey = tuple[object, ...]


class ControlPanel(View):
    """The scrolling list of cards, with a search field for a big network.

    `when` is the switch between changes from the start and from now.
    """

    picked = Signal()  # the user has selected something by its card
    _featured_changed = Signal()

    def __init__(self, document: Document, player: Player, when: QWidget) -> None:
        super().__init__()
        self._document, self._player, self._edits = document, player, ControlEdits(document)
        self._cards: dict[CardKey, Card] = {}
        # The part that each card shows, and its key. Keeping the part keeps its `id` from reuse.
        self._shown: dict[tuple[int, bool, bool], tuple[Node | Road, CardKey]] = {}
        self._roads: object = None
        self._events_passed = 0
        self._featured: Sequence[str] = ()
        self._unfolded: set[str] = set()  # the ids of featured parts that show all their controls
        self.search = QLineEdit(placeholderText="Find a node, a street, “signal” or “source”")
        self.search.setClearButtonEnabled(True)
        self.note = plain_label(role="muted", wrap=True)
        self.fleet = FleetCard(document)
        self._lay_out(when)
        self.follow(self._follow_changes, document.changed)
        self.follow(self._refresh, document.from_now_changed, self.search.textChanged)
        self.follow(self._show_selection, document.selection_changed)
        self.follow(self._show_time, player.time_changed, player.moment_changed)
        self.follow(self._refresh, self._featured_changed)
        document.opened.connect(self.search.clear)
        document.opened.connect(self._forget_featured)

    def feature(self, names: Sequence[str]) -> None:
        """Put these controls first, with the rest of their cards folded, until a scenario opens."""
        self._featured, self._unfolded = names, set()
        self._featured_changed.emit()
        self._scroll.verticalScrollBar().setValue(0)

    def card(self, id: str, *, is_turns: bool = False) -> Card:
        """The card of a node or road, or the one for a junction's turning shares."""
        return next(card for key, card in self._cards.items() if key[1:3] == (id, is_turns))

    def _lay_out(self, when: QWidget) -> None:
        content = QWidget()
        self._list = QVBoxLayout(content)
        self._list.setContentsMargins(8, 0, 8, 6)
        self._list.setSpacing(4)
        self._list.addWidget(self.fleet)
        self._list.addStretch()
        switch = QHBoxLayout()
        switch.addWidget(plain_label(" Change", "heading"), 1)
        switch.addWidget(when)
        top = QVBoxLayout()
        top.setContentsMargins(8, 2, 8, 0)
        top.addLayout(switch)
        top.addWidget(self.search)
        top.addWidget(self.note)
        self._scroll = scroller_under(top, self)
        self._scroll.setWidget(content)

    def _refresh(self) -> None:
        self._shown = {}
        self._follow_changes()

    def _follow_changes(self) -> None:
        """Bring the cards up to date, but for those whose part and map are the very same."""
        scenario, selection = self._document.shown, self._document.selection
        network = scenario.network
        featured = [find_control(network, n) for n in self._featured if has_control(network, n)]
        entries, is_cut_short = listing.listing(scenario, selection, self.search.text(), featured)
        old, self._cards = self._cards, {}
        shown, self._shown = self._shown if network.roads is self._roads else {}, {}
        self._roads = network.roads
        for position, (listed, is_turns) in enumerate(entries):
            part = self._as_now(listed)
            is_selected = part.id in (
                selection.nodes if isinstance(part, Node) else selection.roads
            )
            identity = id(part), is_turns, is_selected
            if identity in shown:
                key = shown[identity][1]
                card = old.pop(key)
            else:
                key, card = self._show_card(listing.CardEntry(part, is_turns), is_selected, old)
            self._cards[key], self._shown[identity] = card, (part, key)
            if self._list.indexOf(card) != position:
                self._list.insertWidget(position, card)
            card.show_next_change(wording.next_change(scenario, part, self._time_shown_s))
        for card in old.values():
            card.blockSignals(True)  # a field that loses the focus would apply its text
            card.hide()
            self._list.removeWidget(card)
            card.deleteLater()
        self.fleet.refresh()
        self.search.setVisible(listing.is_big(scenario))
        self._say(self._advice(bool(entries), is_cut_short))
        self._show_time()

    def _show_card(
        self, entry: listing.CardEntry, is_selected: bool, old: dict[CardKey, Card]
    ) -> tuple[CardKey, Card]:
        """A card is taken from `old` while its rows are the same, so that a drag carries on."""
        network, (part, is_turns) = self._document.shown.network, entry
        controls, has_more = self._controls_of(entry, is_selected)
        rows = tuple((control.name, control.meaning, control.allowed) for control in controls)
        kinds = isinstance(part, Node) and has_kinds(network, part)
        key = (
            isinstance(part, Node),
            part.id,
            is_turns,
            wording.title(part),
            kinds,
            rows,
            has_more,
        )
        card = old.pop(key) if key in old else self._new_card(entry, controls, has_more)
        card.show_part(network, part, controls, is_selected)
        return key, card

    def _controls_of(
        self, entry: listing.CardEntry, is_selected: bool
    ) -> tuple[list[Control], bool]:
        """A card's controls, and whether it is folded over others."""
        network, names = self._document.shown.network, self._featured
        usual = listing.shown_controls(network, entry, is_selected)
        if not names or entry.is_turns:
            return usual, False
        featured = [each for each in controls_of(network, entry.part) if each.name in names]
        others = [each for each in usual if each.name not in names]
        is_folded = bool(featured and others) and entry.part.id not in self._unfolded
        return featured + ([] if is_folded else others), is_folded

    def _unfold(self, part_id: str) -> None:
        self._unfolded.add(part_id)
        self._refresh()

    def _forget_featured(self) -> None:
        if self._featured:
            self.feature(())

    def _new_card(self, entry: listing.CardEntry, controls: list[Control], has_more: bool) -> Card:
        card, part = Card(self._document.shown.network, entry, controls, has_more), entry.part
        card.more_wanted.connect(partial(self._unfold, part.id))
        card.edited.connect(partial(self._attempt, self._edits.set_controls))
        card.kind_chosen.connect(partial(self._attempt, self._edits.set_kind, part.id))
        selection = {"nodes" if isinstance(part, Node) else "roads": [part.id]}
        card.clicked.connect(lambda: self._document.select(**selection))
        card.clicked.connect(self.picked)
        return card

    @property
    def _time_shown_s(self) -> float:
        """The time whose values the cards show; below 0 for the start, before any event."""
        return self._player.time_s if self._document.from_now else -1.0

    def _as_now(self, part: Node | Road) -> Node | Road:
        history, time_s = self._document.shown.timeline, self._time_shown_s
        if time_s < 0:
            return part
        return (
            history.node_at(part, time_s)
            if isinstance(part, Node)
            else history.road_at(part, time_s)
        )

    def _show_time(self) -> None:
        scenario, time_s = self._document.shown, self._player.time_s
        events_passed = scenario.events_passed(time_s)
        if self._document.from_now and events_passed != self._events_passed:
            self._events_passed = events_passed
            self._refresh()
        for (_, id, *_), card in self._cards.items():
            node = scenario.network.nodes.get(str(id))
            if node and node.signal and card.cycle_bar:
                running = signal_plan(version_at(scenario.timeline.as_run(node), time_s))
                lag_s = self._signal_lag_s(node) if running.is_responsive else 0.0
                card.cycle_bar.show_time(running, time_s - lag_s)

    def _signal_lag_s(self, node: Node) -> float:
        """How far a responsive signal's clock has fallen behind by extending its greens."""
        if self._player.moment is None:
            return 0.0
        scenario, frame = self._player.moment
        lags_s = dict(zip(scenario.network.nodes, frame.signal_lag_s.tolist(), strict=True))
        return lags_s.get(node.id, 0.0)

    def _show_selection(self) -> None:
        self._refresh()
        QTimer.singleShot(0, self, self._scroll_to_selection)  # once the cards are laid out

    def _scroll_to_selection(self) -> None:
        for card in self._cards.values():
            if card.property("role") == "selected-card":
                self._scroll.ensureWidgetVisible(card, 0, 0)
                return

    def _attempt(self, change: Callable[..., None], *arguments: object) -> None:
        """Make a change, and show a refusal in the panel, since a dialog would end a drag."""
        try:
            change(*arguments)
        except InputError as error:
            self._refresh()
            self._say(wording.refusal(self._document.shown, error), "bad")

    def _advice(self, has_cards: bool, is_cut_short: bool) -> str:
        if is_cut_short:
            return f"The first {listing.MAX_CARDS}. Search, or click the map, for others."
        if has_cards:
            return ""
        if not self._document.shown.roads:
            return "Controls appear here once there are roads."
        return (
            "Nothing matches." if self.search.text() else "Click a junction or a road on the map."
        )

    def _say(self, text: str, role: str = "muted") -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))
        set_role(self.note, role)
