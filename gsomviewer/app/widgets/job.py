"""Long work on a thread of its own, which the window follows by polling."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer, Signal

from solver.progress import Cancelled, ProgressToken

Work = Callable[[ProgressToken], object]

_POLL_MS = 100

_log = logging.getLogger(__name__)


class Job(QObject):
    """Runs `work` from the moment it is made. Its signals arrive on the window's thread.

    Attributes:
        progress: The token that the work is given.
    """

    progressed = Signal()
    finished = Signal(object)  # what the work returned, or the exception that it raised

    def __init__(self, parent: QObject, name: str, work: Work) -> None:
        """Start the work, which the debug log knows by `name`."""
        super().__init__(parent)
        self.progress = ProgressToken()
        self._outcome: object = None
        self._thread = threading.Thread(target=self._run, args=(name, work), name=name, daemon=True)
        self._thread.start()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)
        self._timer.start(_POLL_MS)

    @property
    def is_busy(self) -> bool:
        """Whether its thread is still at work, as it is for a moment after a cancel."""
        return self._thread.is_alive()

    def cancel(self) -> None:
        """Tell the work to stop, and send no more signals."""
        self.progress.cancel()
        self._timer.stop()

    def wait(self, longest_s: float) -> None:
        """Block until the thread has ended, or for this long."""
        self._thread.join(longest_s)

    def _run(self, name: str, work: Work) -> None:
        try:
            with logged(name):
                self._outcome = work(self.progress)
        except Exception as error:
            self._outcome = error

    def _poll(self) -> None:
        if self.is_busy:
            self.progressed.emit()
        else:
            self._timer.stop()
            self.finished.emit(self._outcome)


@contextmanager
def logged(name: str) -> Iterator[None]:
    """Tell the debug log when some work starts, how it ends and how long it took."""
    started_at, ending = time.monotonic(), "finished"
    _log.debug("%s: started", name)
    try:
        yield
    except Cancelled:
        ending = "cancelled"
        raise
    except Exception as error:
        ending = f"failed with {error!r}"
        raise
    finally:
        _log.debug("%s: %s after %.1f ms", name, ending, 1000 * (time.monotonic() - started_at))
