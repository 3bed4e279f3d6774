"""The report of an import, shown beside the network while that starts to play."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QFont, QTextBlockFormat, QTextCharFormat, QTextCursor, QTextListFormat
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from gsomviewer.app.widgets.text import plain_label
from gsomviewer.formats.networks.report import ImportReport, demand_headline
from solver.scenario import Scenario

_WIDTH_PX, _HEIGHT_PX, _MARGIN_PX = 470, 620, 50


class ReportDialog(QDialog):
    def __init__(self, parent: QWidget, scenario: Scenario, report: ImportReport) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Imported {scenario.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # At the right, over the controls, so that the network stays in sight.
        box = QRect(0, 0, _WIDTH_PX, min(_HEIGHT_PX, parent.height() - 2 * _MARGIN_PX))
        box.moveTopRight(parent.geometry().topRight() + QPoint(-10, _MARGIN_PX))
        self.setGeometry(box)
        headline = demand_headline(scenario.has_placeholder_demand)
        browser = QTextBrowser()
        browser.document().setDocumentMargin(10)
        browser.document().setIndentWidth(18)
        cursor = QTextCursor(browser.document())
        for heading, lines in report.sections().items():
            _write_section(cursor, heading, lines)
        browser.moveCursor(QTextCursor.MoveOperation.Start)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        footnote = f"{report.credit}\nThis report stays in Help > About this scenario."
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(headline, "strong", wrap=True))
        layout.addWidget(browser)
        layout.addWidget(plain_label(footnote, "muted", wrap=True))
        layout.addWidget(buttons)


def _write_section(cursor: QTextCursor, heading: str, lines: list[str]) -> None:
    """Through a cursor, so that text from the file is never read as markup."""
    bold, spaced = QTextCharFormat(), QTextBlockFormat()
    bold.setFontWeight(QFont.Weight.Bold)
    spaced.setTopMargin(8)
    if not cursor.atStart():
        cursor.insertBlock(spaced)
    cursor.insertText(heading, bold)
    cursor.insertBlock(QTextBlockFormat(), QTextCharFormat())
    cursor.createList(QTextListFormat.Style.ListDisc)
    cursor.insertText("\n".join(lines))
