"""A background thread on which the latest request wins."""

import threading
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from gsomviewer.app.widgets.job import Work, logged
from solver.progress import Cancelled, ProgressToken

# A job this quick is left to finish, so that a steady stream of requests still gives results.
_GRACE_S = 0.08
_IDLE_S = 2.0


class Worker(QObject):
    """Runs the newest job and drops older ones. A job's exception is raised on the main thread.

    A job is given a token, which is cancelled once its result is no longer wanted.
    """

    done = Signal(object)

    def __init__(self, parent: QObject, name: str = "", grace_s: float = _GRACE_S) -> None:
        """Make an idle worker, known in the debug log by `name` or by its parent's class."""
        super().__init__(parent)
        self._name, self._grace_s = name or type(parent).__name__, grace_s
        self._wake = threading.Condition()
        self._waiting: Work | None = None
        self._is_running = False
        # Jobs are numbered as they come. Those up to `_settled` have reported or were cancelled.
        self._newest = self._settled = 0
        self._invoker = _invoker()

    @property
    def is_busy(self) -> bool:
        """Whether the newest job has yet to report."""
        return self._settled < self._newest

    def submit(self, job: Work) -> None:
        with self._wake:
            self._waiting = job
            self._newest += 1
            self._wake.notify()
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._work, name=self._name, daemon=True).start()

    def cancel(self) -> None:
        """Stop, and report nothing from any job submitted so far."""
        with self._wake:
            self._waiting = None
            self._settled = self._newest

    def _work(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting, _IDLE_S)
                job, number, self._waiting = self._waiting, self._newest, None
                if job is None:
                    self._is_running = False
                    return
            self._run(job, number)

    def _run(self, job: Work, number: int) -> None:
        grace_ends_at = time.monotonic() + self._grace_s

        def is_pointless() -> bool:
            is_overtaken = number < self._newest and time.monotonic() > grace_ends_at
            return is_overtaken or self._is_unwanted(number)

        progress = ProgressToken(cancel_when=is_pointless)
        try:
            with logged(f"{self._name}, job {number}"):
                result = job(progress)
        except Cancelled:
            result = None
        except Exception as error:
            result = error
        self._invoker.sent.emit(partial(self._deliver, number, result))

    def _is_unwanted(self, number: int) -> bool:
        return number <= self._settled or not isValid(self)

    def _deliver(self, number: int, result: Any) -> None:
        if self._is_unwanted(number):
            return
        self._settled = number
        if isinstance(result, Exception):
            raise result
        if result is not None:
            self.done.emit(result)


class _MainThreadInvoker(QObject):
    """Carries calls to the window's thread. A Worker could be destroyed in mid-signal."""

    sent = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sent.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], None]) -> None:
        function()


@cache
def _invoker() -> _MainThreadInvoker:
    return _MainThreadInvoker()
