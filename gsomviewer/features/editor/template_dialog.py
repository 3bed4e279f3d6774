"""File > New from template: a list, the chosen template's parameters, and a picture of it."""

from inspect import getdoc, signature

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QVBoxLayout,
    QWidget,
)

from gsomviewer.app.document import Selection
from gsomviewer.app.files.filing import Filing
from gsomviewer.app.map.view import MapView
from gsomviewer.app.widgets.messages import reporting
from gsomviewer.app.widgets.number_field import NumberField
from gsomviewer.app.widgets.text import plain_label
from gsomviewer.features.editor.editing import Editing, ToolName
from gsomviewer.features.editor.form import FieldRange
from solver.edits.templates import TEMPLATES, blank
from solver.scenario import Scenario

_FLOW = FieldRange(0, 20_000, "veh/h", 50, 0)
# By the name of a template's argument. One with no span is a tick box.
_PARAMETERS = {
    "arms": ("Arms", FieldRange(2, 12, decimals=0)),
    "junctions": ("Signals", FieldRange(1, 30, decimals=0)),
    "columns": ("Streets north to south", FieldRange(1, 20, decimals=0)),
    "rows": ("Streets west to east", FieldRange(1, 20, decimals=0)),
    "length_m": ("Length", FieldRange(80, 20_000, "m", 50, 1)),
    "radius_m": ("Radius", FieldRange(10, 5000, "m", 5, 1)),
    "pocket_m": ("Pocket length", FieldRange(10, 300, "m", 10, 1)),
    "lanes": ("Lanes", FieldRange(1, 6, decimals=0)),
    "flow": ("Flow at each entry", _FLOW),
    "side_flow": ("Flow on side streets", _FLOW),
    "density": ("Density", FieldRange(0, 130, "veh/km", 5, 1)),
    "turning": ("Share that turns off", FieldRange(0, 100, "%", 5, 1)),
    "cycle_s": ("Cycle", FieldRange(30, 300, "s", 5, 1)),
    "signals": ("With signals", None),
    "leading_turns": ("Leading protected turns", None),
    "green_wave": ("Green wave", None),
    "keep_left": ("Drive on the left", None),
}
_SETTLING_MS = 80


class TemplateDialog(QDialog):
    def __init__(self, parent: QWidget, filing: Filing, editing: Editing) -> None:
        super().__init__(parent)
        self._filing, self._editing = filing, editing
        self.fields: dict[str, NumberField | QCheckBox] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("Templates")
        self.list.addItems(list(TEMPLATES))
        self.list.setSpacing(2)
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 30)
        self.preview = MapView(blank())
        self.preview.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._about = plain_label(role="muted", wrap=True)
        self._form = QFormLayout()
        self._redrawing = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._redrawing.timeout.connect(self._show_preview)
        self._lay_out()
        self.list.currentTextChanged.connect(self._show_parameters)
        self.list.itemDoubleClicked.connect(self.accept)
        self.list.setCurrentRow(list(TEMPLATES).index("Crossroads"))
        self.accepted.connect(self._create)
        self.finished.connect(self.deleteLater)

    def _lay_out(self) -> None:
        self.setWindowTitle("New from template")
        self.resize(940, 460)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Create", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        middle = QWidget()
        middle.setFixedWidth(18 * self.fontMetrics().height())
        column = QVBoxLayout(middle)
        column.setContentsMargins(6, 0, 6, 0)
        column.addWidget(self._about)
        column.addLayout(self._form)
        column.addStretch()
        row = QHBoxLayout()
        row.addWidget(self.list)
        row.addWidget(middle)
        row.addWidget(self.preview, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        layout.addWidget(buttons)

    def _show_parameters(self, name: str) -> None:
        self._template = TEMPLATES[name]
        self._about.setText(getdoc(self._template) or "")
        self.fields.clear()
        while self._form.rowCount():
            self._form.removeRow(0)
        earlier: QWidget = self.list
        for key, parameter in signature(self._template).parameters.items():
            label, span = _PARAMETERS[key]
            field: NumberField | QCheckBox
            if span:
                field = NumberField(*span)
                field.show_value(parameter.default)
                field.valueChanged.connect(lambda: self._redrawing.start())
                self._form.addRow(label, field)
            else:
                field = QCheckBox(label)
                field.setChecked(parameter.default)
                field.toggled.connect(lambda: self._redrawing.start())
                self._form.addRow(field)
            self.setTabOrder(earlier, field)
            self.fields[key] = earlier = field
        self._show_preview()

    def _scenario(self) -> Scenario:
        return self._template(**{key: _value(field) for key, field in self.fields.items()})

    def _show_preview(self) -> None:
        with reporting(self):
            self.preview.show_scenario(self._scenario(), Selection())
            self.preview.fit()

    def _create(self) -> None:
        self._redrawing.stop()
        with reporting(self.parentWidget()):
            if self._filing.adopt(self._scenario()):
                self._editing.use(ToolName.SELECT)


def _value(field: NumberField | QCheckBox) -> float:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    field.interpretText()
    return field.value() if field.decimals() else int(field.value())
