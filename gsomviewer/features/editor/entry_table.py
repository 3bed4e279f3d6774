"""A small table to type into."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from gsomviewer.app.widgets.text import as_rich_text

EntryRow = Sequence[float | str]

_MAX_ROWS_SHOWN = 7
_MAX_COLUMNS_FITTED = 4
_COMMANDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_FUNCTION_KEYS = range(Qt.Key.Key_F1, Qt.Key.Key_F12 + 1)
_KEY = QKeySequence.StandardKey
_CLIPBOARD_KEYS = (_KEY.Cut, _KEY.Copy, _KEY.Paste, _KEY.SelectAll)


class EntryTable(QTableWidget):
    typed = Signal(int, int, str)  # the row, the column and the text

    def __init__(self, columns: Sequence[str], rows: Sequence[str] = ()) -> None:
        super().__init__(len(rows), len(columns))
        line_px = self.fontMetrics().height()
        top, side = self.horizontalHeader(), self.verticalHeader()
        for header, titles in ((top, columns), (side, rows)):
            header.setTextElideMode(Qt.TextElideMode.ElideRight)
            header.setHighlightSections(False)
            put = self.setHorizontalHeaderItem if header is top else self.setVerticalHeaderItem
            for index, title in enumerate(titles):
                item = QTableWidgetItem(title)
                item.setToolTip(as_rich_text(title))
                put(index, item)
        top.setDefaultSectionSize(4 * line_px)
        if len(columns) <= _MAX_COLUMNS_FITTED:
            top.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        side.setVisible(bool(rows))
        side.setMaximumWidth(5 * line_px)
        side.setDefaultSectionSize(line_px + 6)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        triggers = QTableWidget.EditTrigger
        self.setEditTriggers(triggers.AllEditTriggers & ~triggers.CurrentChanged)
        self.itemChanged.connect(
            lambda item: self.typed.emit(item.row(), item.column(), item.text())
        )

    def show_rows(self, rows: Sequence[EntryRow]) -> None:
        self.blockSignals(True)
        self.setRowCount(len(rows))
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                item = self.item(row, column)
                if item is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setText(value if isinstance(value, str) else f"{value:z.10g}")
                item.setToolTip(as_rich_text(value) if isinstance(value, str) else "")
        self.blockSignals(False)
        height = min(len(rows), _MAX_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        if self.columnCount() > _MAX_COLUMNS_FITTED:
            height += self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(height + self.horizontalHeader().sizeHint().height() + 4)
        self.setVisible(bool(rows))

    def event(self, event: QEvent) -> bool:
        return keeps_key(event) or super().event(event)


def keeps_key(event: QEvent) -> bool:
    """Keep keys from the window's shortcuts: a digit is typed, and Delete must not reach a road."""
    if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride):
        return False
    is_typing = not event.modifiers() & _COMMANDING and event.key() not in _FUNCTION_KEYS
    event.setAccepted(is_typing or any(map(event.matches, _CLIPBOARD_KEYS)))
    return True
