"""A small table to type into."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from gsomviewer.ui.text import as_rich_text

Row = Sequence[float | str]

_MOST_ROWS_SHOWN = 7
_MOST_COLUMNS_FITTED = 5


class Sheet(QTableWidget):
    typed = Signal(int, int, str)  # the row, the column and the text

    def __init__(self, columns: Sequence[str], rows: Sequence[str] = ()) -> None:
        super().__init__(len(rows), len(columns))
        self.setHorizontalHeaderLabels(list(columns))
        self.setVerticalHeaderLabels(list(rows))
        for column, title in enumerate(columns):
            self.model().setHeaderData(
                column, Qt.Orientation.Horizontal, as_rich_text(title), Qt.ItemDataRole.ToolTipRole
            )
        top, side = self.horizontalHeader(), self.verticalHeader()
        if len(columns) <= _MOST_COLUMNS_FITTED:
            top.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        top.setTextElideMode(Qt.TextElideMode.ElideRight)
        top.setHighlightSections(False)
        side.setVisible(bool(rows))
        side.setHighlightSections(False)
        side.setMaximumWidth(8 * self.fontMetrics().height())
        side.setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        triggers = QTableWidget.EditTrigger
        self.setEditTriggers(triggers.AllEditTriggers & ~triggers.CurrentChanged)
        self.itemChanged.connect(
            lambda item: self.typed.emit(item.row(), item.column(), item.text())
        )

    def show_rows(self, rows: Sequence[Row]) -> None:
        self.blockSignals(True)
        self.setRowCount(len(rows))
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                item = self.item(row, column)
                if item is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setText(value if isinstance(value, str) else f"{value:z.10g}")
        self.blockSignals(False)
        height = min(len(rows), _MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        if self.columnCount() > _MOST_COLUMNS_FITTED:
            height += self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(height + self.horizontalHeader().sizeHint().height() + 4)
        self.setVisible(bool(rows))

    def event(self, event: QEvent) -> bool:
        """A digit starts typing here, and Delete must not reach the selected road."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(not event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            return True
        return super().event(event)
