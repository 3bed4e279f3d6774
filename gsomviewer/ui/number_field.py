"""A field for a number with its unit."""

import re

from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtGui import QValidator, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox


class NumberField(QDoubleSpinBox):
    """Takes a decimal point or comma. `valueChanged` fires when typing is done."""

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

    def show_value(self, value: float) -> None:
        """Fires nothing, and leaves alone whatever is being typed if the value is the same."""
        if round(value, self.decimals()) != self.value():
            self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(False)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        typed = self._typed(text)
        if not re.fullmatch(r"[+-]?\d*\.?\d*", typed, re.ASCII):
            return QValidator.State.Invalid, text, position
        is_whole = any(map(str.isdigit, typed)) and self.minimum() <= float(typed) <= self.maximum()
        state = QValidator.State.Acceptable if is_whole else QValidator.State.Intermediate
        return state, text, position

    def fixup(self, text: str) -> str:
        return text  # Qt's own would drop the comma, as a thousands mark

    def valueFromText(self, text: str) -> float:
        return float(self._typed(text))

    def textFromValue(self, value: float) -> str:
        text = f"{value:z.{self.decimals()}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text

    def sizeHint(self) -> QSize:
        # Qt would make room for the largest value allowed, which may have ten digits.
        width = self.fontMetrics().horizontalAdvance(f"0000.0{self.suffix()}") + 26
        return QSize(width, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a panel must not change the fields that pass under the pointer."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _typed(self, text: str) -> str:
        return text.strip().removesuffix(self.suffix().strip()).strip().replace(",", ".")
