"""Work on a thread of its own, which the window follows by polling."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

_POLL_MS = 100


class BackgroundJob(QObject):
    """Runs `work` from the moment it is made. Its signals arrive on the window's thread."""

    progressed = Signal()
    finished = Signal(object)  # what the work returned, or the exception that it raised

    def __init__(self, parent: QObject, work: Callable[[], object]) -> None:
        super().__init__(parent)
        self._outcome: object = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)
        self._timer.start(_POLL_MS)

    @property
    def is_busy(self) -> bool:
        """Whether its thread is still at work, as it is for a moment after a cancel."""
        return self._thread.is_alive()

    def abandon(self) -> None:
        """Report nothing more. It is for the caller to tell the work to stop."""
        self._timer.stop()

    def _run(self, work: Callable[[], object]) -> None:
        try:
            self._outcome = work()
        except Exception as error:
            self._outcome = error

    def _poll(self) -> None:
        if self.is_busy:
            self.progressed.emit()
        else:
            self._timer.stop()
            self.finished.emit(self._outcome)
