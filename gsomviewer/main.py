"""The app's life, from the first window to the exit."""

import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gsomviewer.app.crash import CrashReporter
from gsomviewer.app.files.autosave import Autosave
from gsomviewer.app.memory import MemoryTrimmer
from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.messages import show_error
from gsomviewer.app.widgets.theme import DARK, appearance
from gsomviewer.bundled import RESOURCES
from gsomviewer.window import build_window
from solver.scenario import Scenario

# By default a busy Python thread, such as the compiler, keeps the window waiting 5 ms at a time.
SWITCH_INTERVAL_S = 0.0005


def run_app(
    scenario: Scenario, path: Path, error_text: str = "", digest: bytes | None = None
) -> int:
    """Show the window until it is closed.

    Any `error_text` is shown in a message box. `digest` is the file's hash when it was read.
    """
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    application = QApplication(["gsomviewer"])
    _trimmer = MemoryTrimmer()
    application.setApplicationName("gsomviewer")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "gsomviewer.svg")))
    if application.styleHints().colorScheme() == Qt.ColorScheme.Dark:
        appearance().set_theme(DARK)
    settings = QSettings("gsomviewer", "gsomviewer")
    window = build_window(scenario, settings)
    autosave = _keep_work_safe(window)
    window.show()
    application.processEvents()  # the first picture, before the solver competes for the processor
    window.filing.open(path, scenario, digest)
    if error_text:
        show_error(window, error_text)
    QTimer.singleShot(0, window, lambda: autosave.offer_recovery(window, window.filing))
    status = application.exec()
    settings.sync()
    return _leave(status)


def _keep_work_safe(window: Shell) -> Autosave:
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation)
    autosave = Autosave(window.document, Path(data))
    window.closing.connect(autosave.discard)
    window.closing.connect(QApplication.exit)
    reporter = CrashReporter(window, autosave)
    sys.excepthook = reporter.report
    threading.excepthook = lambda a: reporter.report(a.exc_type, a.exc_value or a.exc_type(), None)

    def interrupted(number: int, frame: object) -> None:
        kept = " The next start offers the unsaved changes." if autosave.write() else ""
        with suppress(OSError):
            print(f"gsomviewer: interrupted.{kept}", file=sys.stderr)
        _leave(128 + number)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupted)
    # Python sees a signal only while it runs, which a paused window would not let it do.
    heartbeat = QTimer(window)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start(300)
    return autosave


def _leave(status: int) -> int:
    """Exit at once: a thread that is compiling cannot be stopped, nor outlive the interpreter."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
