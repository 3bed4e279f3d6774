"""A retiming's figures before and after, at each demand side by side."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel

from gsomviewer.app.widgets.text import plain_label
from gsomviewer.retiming_text import HOW_MEASURED, FigureRow

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class BeforeAndAfter(QFrame):
    """A column for each measure, and a row for each demand with the change under it."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.tables: Mapping[str, Sequence[FigureRow]] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(10, 5, 10, 6)
        self._grid.setVerticalSpacing(0)
        self._grid.setHorizontalSpacing(12)

    def show_tables(self, tables: Mapping[str, Sequence[FigureRow]]) -> None:
        self.tables = tables
        for label in self.findChildren(QLabel):
            label.setParent(None)
        for place, (title, figures) in enumerate(tables.items()):
            heading = plain_label(title, "strong")
            heading.setContentsMargins(0, 4, 0, 0)
            self._grid.addWidget(heading, 1 + 2 * place, 0)
            for column, figure in enumerate(figures, start=1):
                if place == 0:
                    self._add(figure.title, "caption", 0, column)
                both = f"{figure.before} → {figure.after}" if figure.change else figure.before
                self._add(both, "", 1 + 2 * place, column).setContentsMargins(0, 4, 0, 0)
                if figure.change:
                    role = "good" if figure.is_better else "bad"
                    self._add(
                        figure.change, role if figure.is_clear else "muted", 2 + 2 * place, column
                    )
        note = plain_label(HOW_MEASURED, "caption", wrap=True)
        note.setContentsMargins(0, 6, 0, 0)
        self._grid.addWidget(note, 1 + 2 * len(tables), 0, 1, -1)
        self.setVisible(bool(tables))

    def _add(self, text: str, role: str, row: int, column: int) -> QLabel:
        label = plain_label(text, role)
        label.setAlignment(_RIGHT)
        self._grid.addWidget(label, row, column)
        return label
