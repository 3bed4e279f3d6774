"""Fields that emit `entered` when the user finishes an entry, but not when code sets a value."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QValidator
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from gsomviewer.app.widgets.number_field import NumberField


class NumberEntry(NumberField):
    """A number field that fires when a value is entered.

    Also fires for a value typed again, since it may be meant for several roads.
    """

    entered = Signal(float)

    def __init__(self, low: float, high: float, unit: str, step: float, decimals: int) -> None:
        super().__init__(low, high, unit, step, decimals)
        self._typing: str | None = None
        self.lineEdit().textEdited.connect(self._note_typing)
        self.valueChanged.connect(self._announce_step)
        self.editingFinished.connect(self._announce_typed)

    def event(self, event: QEvent) -> bool:
        return (_is_undo_key(event) and self._typing is None) or super().event(event)

    def stepBy(self, steps: int) -> None:
        self._typing = None
        super().stepBy(steps)

    def _note_typing(self, text: str) -> None:
        self._typing = text

    def _announce_step(self, value: float) -> None:
        if self._typing is None:
            self.entered.emit(value)

    def _announce_typed(self) -> None:
        typed, self._typing = self._typing, None
        if typed and self.validate(typed, 0)[0] == QValidator.State.Acceptable:
            self.entered.emit(self.value())


class TextEntry(QLineEdit):
    entered = Signal(str)

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self.editingFinished.connect(self._announce)

    def show_value(self, text: str) -> None:
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        return (_is_undo_key(event) and not self.isModified()) or super().event(event)

    def _announce(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text())


class ParagraphEntry(QPlainTextEdit):
    entered = Signal(str)

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setFixedHeight(4 * self.fontMetrics().height())

    def show_value(self, text: str) -> None:
        if not self.document().isModified() and text != self.toPlainText():
            self.setPlainText(text)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.document().isModified():
            self.document().setModified(False)
            self.entered.emit(self.toPlainText())


def _is_undo_key(event: QEvent) -> bool:
    """Whether this is Undo or Redo, which a field with nothing half typed leaves alone."""
    if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride):
        return False
    return any(map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)))
