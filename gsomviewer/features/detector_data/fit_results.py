"""The speed errors of the open scenario, of plain interpolation and of each fitted family."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QVBoxLayout, QWidget

from gsomviewer.app.measured_traffic import MeasuredTraffic
from gsomviewer.app.widgets.text import model_title, plain_label
from gsomviewer.app.widgets.view import ExportTable
from solver.fitting.comparison import Fit
from solver.fitting.diagram import KEYS_OF, Diagram
from solver.fitting.replay import Score
from solver.scenario import Scenario

_HEADINGS = ("Speed error (km/h)", "Fitted", "Unseen")
_ADVICE = "Press Fit to search, or drag the squares on the Fundamental tab."

FitRow = tuple[str, float | None, float | None]


class FitResults(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fit: Fit | None = None
        self.rows: list[FitRow] = []
        self._scores: tuple[Score | None, ...] = (None, None)
        self._diagram: Diagram | None = None
        self.verdict, self.parameters = plain_label(wrap=True), plain_label("", "muted", wrap=True)
        self.doubts = plain_label("", "warning", wrap=True)
        grid, self._cells = QGridLayout(), list[list[QLabel]]()
        grid.setVerticalSpacing(2)
        for row, role in enumerate(["muted", "strong", *[""] * (len(KEYS_OF) + 1)]):
            self._cells.append([plain_label(text, role) for text in _HEADINGS])
            for column, label in enumerate(self._cells[-1]):
                side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
                grid.addWidget(label, row, column, side)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addLayout(grid)
        for label in (self.verdict, self.parameters, self.doubts):
            layout.addWidget(label)
        layout.addStretch()

    def show_fit(self, fit: Fit | None) -> None:
        self.fit = fit
        self._draw()

    def show_present(self, measured: MeasuredTraffic, scenario: Scenario) -> None:
        replay, readings, count = measured.replay, measured.readings, measured.fitted_intervals
        periods = slice(count), slice(count, None)
        self._scores = tuple(
            replay.score(readings, p) if replay and readings else None for p in periods
        )
        self._diagram = replay.diagram_of(scenario) if replay else None
        self._draw()

    def diagram_of(self, kind: str) -> Diagram | None:
        """What the last search found for a family."""
        found = (each.diagram for each in (self.fit.families if self.fit else ()))
        return next((diagram for diagram in found if diagram.kind == kind), None)

    def table(self) -> ExportTable:
        rows = [["" if cell is None else cell for cell in row] for row in self.rows]
        return ExportTable(("replay", "fitted_error_kmh", "unseen_error_kmh"), rows)

    def _draw(self) -> None:
        families, diagram = self.fit.families if self.fit else [], self._diagram
        fitted, unseen = (score.interpolation_kmh if score else None for score in self._scores)
        self.rows = [
            _row("This scenario", *self._scores),
            ("Interpolation", fitted, unseen),
            *(_row(model_title(each.diagram.kind), each.fitted, each.unseen) for each in families),
        ]
        for index, labels in enumerate(self._cells[1:]):
            name, *errors = self.rows[index] if index < len(self.rows) else ("", None, None)
            texts = name, *(f"{error:.2f}" if error is not None else "–" for error in errors)
            for label, text in zip(labels, texts, strict=True):
                label.setText(str(text))
                label.setVisible(bool(name))
        self.verdict.setText(self.fit.verdict if self.fit else _ADVICE)
        self.parameters.setText("\n".join(diagram.lines()) if diagram else "")
        alike = (each for each in families if diagram and each.diagram.kind == diagram.kind)
        self.doubts.setText("\n".join(line for each in alike for line in each.doubt_lines()))


def _row(name: str, *scores: Score | None) -> FitRow:
    fitted, unseen = (score.error_kmh if score else None for score in scores)
    return name, fitted, unseen
