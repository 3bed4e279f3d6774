"""A labelled slider with a field for the exact value."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetrics, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QStyle, QWidget

from gsomviewer.app.widgets.number_field import NumberField
from gsomviewer.app.widgets.text import ElidedLabel
from gsomviewer.app.widgets.theme import appearance

SliderRange = tuple[float, float]

_HANDLE_PX = 16
_LABEL_PX = 64
_WIDEST_VALUE, _FIELD_FRAME_PX = "888.8 veh/km", 14


class JumpSlider(QSlider):
    """A slider whose handle jumps to a click, and which leaves the wheel to its panel."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            span = self.width() - _HANDLE_PX
            handle = QStyle.sliderPositionFromValue(
                self.minimum(), self.maximum(), self.value(), span
            )
            from_handle = event.position().x() - _HANDLE_PX / 2 - handle
            self._grip = from_handle if abs(from_handle) <= _HANDLE_PX / 2 else 0.0
            if abs(from_handle) > _HANDLE_PX / 2:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            position = round(event.position().x() - _HANDLE_PX / 2 - self._grip)
            span = self.width() - _HANDLE_PX
            self.setValue(
                QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), position, span)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class SliderRow(QWidget):
    """A label, a slider over the usual range, and a field for any allowed value."""

    # The value, and a token that is the same throughout one drag and None outside one.
    edited = Signal(float, object)

    def __init__(
        self, label: str, unit: str, allowed: SliderRange, usual: SliderRange, step: float
    ) -> None:
        super().__init__()
        self._step, self._usual = step, usual
        self._gesture: object = None
        self.label = ElidedLabel(label)
        self.slider = JumpSlider()
        self.field = NumberField(*allowed, unit, step, decimals=3 if step < 1 else 1)
        self.field.setButtonSymbols(NumberField.ButtonSymbols.NoButtons)
        for widget in (self.slider, self.field):
            widget.setAccessibleName(label)
        self._lay_out()
        self._fit_to_type()
        self.slider.sliderPressed.connect(self._begin_drag)
        self.slider.valueChanged.connect(self._slid)
        # After a drag that was refused, the handle goes back to the value that holds.
        self.slider.sliderReleased.connect(lambda: self.show_value(self.field.value()))
        self.field.valueChanged.connect(self._typed)
        appearance().changed.connect(self._fit_to_type)

    def show_value(self, value: float, usual: SliderRange | None = None) -> None:
        self.field.show_value(value)
        self._usual = usual or self._usual
        if not self.slider.isSliderDown():
            ticks = [round(each / self._step) for each in (value, *self._usual)]
            self.slider.blockSignals(True)
            self.slider.setRange(min(ticks), max(ticks))
            self.slider.setValue(ticks[0])
            self.slider.blockSignals(False)

    def _lay_out(self) -> None:
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setHorizontalSpacing(6)
        layout.setVerticalSpacing(0)
        self._is_stacked = self.label.sizeHint().width() > _LABEL_PX * appearance().text_scale
        if self._is_stacked:
            layout.addWidget(self.label, 0, 0, 1, 3)
            layout.addWidget(self.slider, 1, 0, 1, 2)
        else:
            layout.addWidget(self.label, 1, 0)
            layout.addWidget(self.slider, 1, 1)
        layout.addWidget(self.field, 1, 2)
        layout.setColumnStretch(1, 1)

    def _fit_to_type(self) -> None:
        scale = appearance().text_scale
        text_px = QFontMetrics(appearance().font()).horizontalAdvance(_WIDEST_VALUE)
        self.field.setFixedWidth(text_px + _FIELD_FRAME_PX)
        if not self._is_stacked:
            self.label.setFixedWidth(round(_LABEL_PX * scale))

    def _begin_drag(self) -> None:
        self._gesture = object()

    def _slid(self, ticks: int) -> None:
        value = min(max(round(ticks * self._step, 9), self.field.minimum()), self.field.maximum())
        self.field.show_value(value)
        self.edited.emit(value, self._gesture if self.slider.isSliderDown() else None)

    def _typed(self, value: float) -> None:
        self.show_value(value)
        self.edited.emit(value, None)
