"""The table as it was read, with the counts that are used picked out."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QTableView

from gsomviewer.app.widgets.item_models import ROLE, ROOT, Index
from gsomviewer.app.widgets.theme import appearance, translucent
from gsomviewer.formats.counts import Reading
from gsomviewer.formats.tables.cells import SheetCell, SheetRow, column_letters

_NARROWEST_COLUMN_PX, _WIDEST_COLUMN_PX = 44, 150


class SheetModel(QAbstractTableModel):
    """Rows and columns are numbered as in the spreadsheet, so that messages can point at them."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[SheetRow] = []
        self._used: set[SheetCell] = set()
        self._width = 0

    def show_reading(self, reading: Reading) -> None:
        self.beginResetModel()
        self._rows, self._used = reading.rows, reading.used
        self._width = max(map(len, self._rows), default=0)
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._width

    def data(self, index: Index, role: int = ROLE.DisplayRole) -> Any:
        if index.column() >= len(self._rows[index.row()]):  # another sheet is wider
            return None
        cell = self._rows[index.row()][index.column()]
        if role == ROLE.DisplayRole:
            return cell.text
        if role == ROLE.BackgroundRole and cell in self._used:
            return translucent(appearance().theme.accent, 0.18)
        if role == ROLE.TextAlignmentRole and cell.is_number:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def headerData(self, section: int, side: Qt.Orientation, role: int = ROLE.DisplayRole) -> Any:
        if role != ROLE.DisplayRole:
            return None
        if side == Qt.Orientation.Horizontal:
            return column_letters(section)
        first = self._rows[section][0]
        return f"{first.sheet[:12]} {first.row + 1}".strip()


class SheetView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._sheet = SheetModel()
        self.setModel(self._sheet)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setMinimumSectionSize(_NARROWEST_COLUMN_PX)
        self.horizontalHeader().setMaximumSectionSize(_WIDEST_COLUMN_PX)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def show_reading(self, reading: Reading) -> None:
        self._sheet.show_reading(reading)
        self.resizeColumnsToContents()
