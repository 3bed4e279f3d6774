"""Ctrl+C, which ends a command with one line and no traceback, whenever it comes."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType, TracebackType

INTERRUPTED = 130
MESSAGE = "gsomviewer: interrupted."

_TRY_AGAIN_S = 0.05


@contextmanager
def handled() -> Iterator[None]:
    """Handle Ctrl+C from now on. Until `allow_clean_up` is called, it exits immediately."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # as in a shell's background job, which is meant to ignore it
        return
    signal.signal(signal.SIGINT, _exit_at_once)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own shutdown would print it


def allow_clean_up() -> None:
    """From now on raise KeyboardInterrupt, so that work can save its runs or remove its files."""
    if signal.getsignal(signal.SIGINT) is _exit_at_once:
        signal.signal(signal.SIGINT, _raise_outside_imports)
        sys.excepthook = _retry_if_caught_by_qt
        sys.unraisablehook = _retry_if_unraisable


def _exit_at_once(number: int, frame: FrameType | None) -> None:
    with suppress(OSError):
        os.write(2, f"{MESSAGE}\n".encode())
    os._exit(INTERRUPTED)


def _raise_outside_imports(number: int, frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt, or postpone it while a module is being imported.

    A compiled library that is interrupted during its import prints a traceback, or raises a
    different error.
    """
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            _interrupt_again_soon()
            return
        frame = frame.f_back
    raise KeyboardInterrupt


def _retry_if_caught_by_qt(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    if isinstance(error, KeyboardInterrupt):
        _interrupt_again_soon()
    else:
        sys.__excepthook__(kind, error, trace)


def _retry_if_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception that is raised in a finaliser, or in a callback from LLVM."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        _interrupt_again_soon()
    else:
        sys.__unraisablehook__(unraisable)


def _interrupt_again_soon() -> None:
    timer = threading.Timer(_TRY_AGAIN_S, _thread.interrupt_main)
    timer.daemon = True
    timer.start()
