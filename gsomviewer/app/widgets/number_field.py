"""A field for a number with its unit."""

import re
from contextlib import suppress

from PySide6.QtCore import QEvent, QLocale, QObject, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QValidator, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QToolTip

from solver.errors import InputError
from solver.text import parse_number


class NumberField(QDoubleSpinBox):
    """A field for a number within a range, followed by its unit.

    Takes a decimal point or comma. `valueChanged` fires when typing is done.
    """

    def __init__(
        self, low: float, high: float, unit: str = "", step: float = 1.0, decimals: int = 3
    ) -> None:
        super().__init__()
        self.setLocale(QLocale.c())
        self.setDecimals(decimals)
        self.setRange(low, high)
        self.setSingleStep(step)
        self.setSuffix(f" {unit}" if unit else "")
        self.setKeyboardTracking(False)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToPreviousValue)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.lineEdit().installEventFilter(self)

    def show_value(self, value: float) -> None:
        """Show a value without a signal. If it is the same, what is being typed stays."""
        if round(value, self.decimals()) != self.value():
            self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(False)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        typed = self._typed(text)
        if not re.fullmatch(r"[+-]?\d*[.,]?\d*", typed, re.ASCII):
            return QValidator.State.Invalid, text, position
        with suppress(InputError):
            if self.minimum() <= parse_number(typed) <= self.maximum():
                return QValidator.State.Acceptable, text, position
        return QValidator.State.Intermediate, text, position

    def fixup(self, text: str) -> str:
        """Say why the typed value is refused. Qt's own `fixup` would delete a decimal comma."""
        if self.isVisible() and self._typed(text):
            try:
                parse_number(self._typed(text))
                reason = f"Give a value from {self.minimum():,.12g} to {self.maximum():,.12g}."
            except InputError as error:
                reason = str(error)
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), reason)
        return text

    def valueFromText(self, text: str) -> float:
        return parse_number(self._typed(text))

    def textFromValue(self, value: float) -> str:
        text = f"{value:z.{self.decimals()}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text

    def sizeHint(self) -> QSize:
        # Qt would make room for the largest value allowed, which may have ten digits.
        width = self.fontMetrics().horizontalAdvance(f"0000.0{self.suffix()}") + 26
        return QSize(width, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: QEvent) -> bool:
        """Leave Undo and Space to the window, unless a value is half typed."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            is_undo = event.matches(keys.Undo) or event.matches(keys.Redo)
            if self._is_entered and (is_undo or event.key() == Qt.Key.Key_Space):
                return False
        return super().event(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Select the number on a click, so that typing replaces it. A drag selects its own part."""
        is_release = event.type() == QEvent.Type.MouseButtonRelease
        if is_release and self._is_entered and not self.lineEdit().hasSelectedText():
            self.selectAll()
        return False

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Take the wheel only with the focus, so that scrolling a panel changes no field."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    @property
    def _is_entered(self) -> bool:
        """Whether the text is the value, and not something half typed."""
        return self.cleanText() == self.textFromValue(self.value())

    def _typed(self, text: str) -> str:
        return text.strip().removesuffix(self.suffix().strip()).strip()
