"""Frees what the app has finished with, and gives it back to the system."""

import ctypes
import sys

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer

_COLLECT_EVERY_S = 0.5
GIVE_BACK_EVERY_S = 10
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h
_KEPT_BYTES = 32_000_000


class MemoryTrimmer:
    """Collects garbage on the main thread, and returns freed memory to the system.

    Make it before any thread starts, and keep it for as long as the app runs.
    """

    def __init__(self) -> None:
        # Collects on this thread only: a plot that another thread frees can crash Qt.
        self._collector = GarbageCollector(interval=_COLLECT_EVERY_S)
        self._timer = QTimer(interval=1000 * GIVE_BACK_EVERY_S)
        if glibc := _glibc():
            # Use one heap. With one per thread, memory freed by one thread is of no use to the
            # next, and every heap grows to the largest job. The GIL serialises allocation anyway.
            glibc.mallopt(_M_ARENA_MAX, 1)
            # Without these, each frame of a big network returns its arrays to the system.
            glibc.mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
            glibc.mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
            self._timer.timeout.connect(lambda: glibc.malloc_trim(0))
            self._timer.start()


def _glibc() -> ctypes.CDLL | None:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return library if hasattr(library, "malloc_trim") else None
