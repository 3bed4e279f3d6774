"""Choosing what varies: ticked controls, tied cycles, and the two axes of a map."""

from PySide6.QtCore import QSortFilterProxyModel, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from gsomviewer.app.document import Document
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.number_field import NumberField
from gsomviewer.app.widgets.text import plain_label
from gsomviewer.app.widgets.view import View
from gsomviewer.features.optimize.control_table import ControlTable, Index
from solver import limits
from solver.errors import InputError
from solver.scenario import Scenario
from solver.search import Axis, Study
from solver.search.first_offer import offered_axes

_NUMBER_PX = 76


class Picker(View):
    edited = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._listed: object = None
        self._offered: dict[tuple[str, ...], list[float]] = {}
        self.controls = ControlTable()
        self.filter = QLineEdit(placeholderText="Find a control", clearButtonEnabled=True)
        self.list = self._make_list()
        self.tie = QCheckBox("Tie the ticked cycles to one length")
        self.maps = QCheckBox("Map the optimum over")
        self.maps.setToolTip("Optimise the other ticked controls for each pair of these two")
        self.across, self.up = Choice({}), Choice({})
        self._options: dict[tuple[str, ...], str] = {}
        self._and = plain_label("and")
        self._lay_out()
        self.controls.edited.connect(self._offer_conditions)
        self.tie.toggled.connect(self.controls.tie_cycles)
        self.maps.toggled.connect(self._offer_conditions)
        self.across.chosen.connect(self.edited)
        self.up.chosen.connect(self.edited)
        document.opened.connect(self._forget)
        self.follow(self.list_controls, document.changed)

    def chosen(self) -> tuple[tuple[Axis, ...], tuple[Axis, ...]]:
        """Return the choices and the conditions. Raises InputError if they make no search."""
        axes = {axis.controls: axis for axis in self.controls.axes()}
        if not axes:
            is_empty = not self.controls.rows
            raise InputError("Draw some roads first." if is_empty else "Tick the controls to vary.")
        if not self.maps.isChecked():
            return tuple(axes.values()), ()
        if len(axes) < 3:
            raise InputError("For a map, tick two controls to vary and at least one to optimise.")
        if self.across.value == self.up.value:
            raise InputError("Choose two different controls to map over.")
        conditions = (axes.pop(self.across.value), axes.pop(self.up.value))
        return tuple(axes.values()), conditions

    def show_study(self, study: Study) -> None:
        self.list_controls()
        self._offered = {}
        self.filter.clear()
        self.controls.tick_axes(study.scenario, study.axes)
        self.maps.setChecked(bool(study.conditions))

    def list_controls(self) -> None:
        scenario = self._document.scenario
        listed = _what_decides_controls(scenario)
        if listed != self._listed:
            self._listed = listed
            self.controls.list_controls(scenario)
            has_signals = sum(bool(node.signal) for node in scenario.nodes) > 1
            self.tie.setChecked(has_signals and self.tie.isChecked())
            self.tie.setVisible(has_signals)

    def offer(self, max_runs: float) -> list[Axis] | None:
        """Tick a suggested search and return its ranges, or None if the user has chosen one."""
        self.list_controls()
        ticked = {row.names: row.span for row in self.controls.ticked}
        listed = {row.names for row in self.controls.rows}
        if ticked and ticked != {k: span for k, span in self._offered.items() if k in listed}:
            return None
        scenario = self._document.scenario
        axes = offered_axes(scenario, self._document.selection.nodes, max_runs)
        self._offered = {axis.controls: [axis.start, axis.stop, axis.step] for axis in axes}
        if self._offered != ticked:
            self.controls.tick_axes(scenario, axes)
            self.list.scrollToTop()
        return axes

    def _forget(self) -> None:
        self._listed, self._offered = None, {}
        self.tie.setChecked(False)
        self.maps.setChecked(False)
        self.controls.untick_all()

    def _offer_conditions(self) -> None:
        """Offer the ticked controls as a map's axes, with the last two chosen."""
        try:
            options = {axis.controls: axis.name for axis in self.controls.axes()}
        except InputError:
            options = self._options  # the form says what is wrong with the range
        if options != self._options:
            self._options = options
            for choice, place in ((self.across, -2), (self.up, -1)):
                choice.set_options(options)
                choice.setCurrentIndex(max(len(options) + place, 0))
        for widget in (self.across, self._and, self.up):
            widget.setVisible(self.maps.isChecked())
        ending = " two of the controls" if self.up.isHidden() else ""
        self.maps.setText(f"Map the optimum over{ending}")
        self.edited.emit()

    def _make_list(self) -> QTableView:
        matching = QSortFilterProxyModel(self)
        matching.setSourceModel(self.controls)
        matching.setFilterCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        matching.setDynamicSortFilter(False)
        self.filter.textChanged.connect(matching.setFilterFixedString)
        view = QTableView(showGrid=False, wordWrap=False)
        view.setTabKeyNavigation(False)
        view.setModel(matching)
        view.setItemDelegate(_Numbers(view))
        view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        view.setEditTriggers(QTableView.EditTrigger.AllEditTriggers)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 10)
        view.horizontalHeader().setDefaultSectionSize(_NUMBER_PX)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        return view

    def _lay_out(self) -> None:
        untick = QPushButton("Untick all", autoDefault=False)
        untick.clicked.connect(self.controls.untick_all)
        top, mapping = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.filter, 1)
        top.addWidget(untick)
        for widget in (self.maps, self.across, self._and, self.up):
            mapping.addWidget(widget, stretch=1 if isinstance(widget, Choice) else 0)
        for choice in (self.across, self.up):
            choice.setSizeAdjustPolicy(
                Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(top)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.tie)
        layout.addLayout(mapping)


class _Numbers(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        field = NumberField(-limits.MAX_SECONDS, limits.MAX_SECONDS, decimals=6)
        field.setButtonSymbols(NumberField.ButtonSymbols.NoButtons)
        field.setParent(parent)
        return field


def _what_decides_controls(scenario: Scenario) -> object:
    """A key that changes when the list of controls does, and is far cheaper than the list."""
    roads = [(road.id, road.name, road.start, road.end) for road in scenario.roads]
    nodes = [
        (
            node.id,
            node.source.kind if node.source else None,
            type(node.exit),
            [phase.moving for phase in node.signal.phases] if node.signal else None,
        )
        for node in scenario.nodes
    ]
    return roads, nodes, scenario.model
