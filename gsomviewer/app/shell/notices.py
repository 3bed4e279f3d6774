"""A line of text that floats over the top of the map."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QLabel, QWidget

_PASSING_MS = 5000
_MARGIN_PX = 8


class Notices(QLabel):
    """Shows a temporary notice if there is one, and otherwise the lasting ones, one per line."""

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self._over = over
        self._standing: dict[str, str] = {}
        self._timer = QTimer(self, singleShot=True, interval=_PASSING_MS)
        self._timer.timeout.connect(self._show_standing)
        self.setProperty("role", "notice")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        over.installEventFilter(self)

    def flash(self, text: str) -> None:
        """Say something for a few seconds."""
        self._timer.start()
        self._show(text)

    def keep(self, topic: str, text: str) -> None:
        """Say something until the same topic is given an empty text."""
        if self._standing.get(topic, "") != text:
            self._standing.pop(topic, None)
            if text:
                self._standing[topic] = text
            if not self._timer.isActive():
                self._show_standing()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._show(self.text())
        return False

    def _show_standing(self) -> None:
        self._show("\n".join(self._standing.values()))

    def _show(self, text: str) -> None:
        self.setText(text)
        self.setWordWrap(False)
        width = min(self.sizeHint().width() + 2, self._over.width() - 2 * _MARGIN_PX)
        self.setWordWrap(True)
        left = (self._over.width() - width) // 2
        self.setGeometry(left, _MARGIN_PX, width, self.heightForWidth(width))
        self.setVisible(bool(text))
