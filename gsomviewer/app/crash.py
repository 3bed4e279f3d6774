"""What happens on an error that nobody expected: the work is kept and the details are shown."""

import platform
import traceback
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from gsomviewer.app.files.autosave import Autosave
from gsomviewer.app.widgets.messages import message_box, show_error
from gsomviewer.version import __version__
from solver.errors import CompilerError, InputError


class CrashReporter(QObject):
    """Shows an unexpected error once, after saving a copy of the work.

    `report` suits `sys.excepthook`, and may be called from any thread or while painting.
    """

    _raised = Signal(object)

    def __init__(self, window: QWidget, autosave: Autosave) -> None:
        super().__init__(window)
        self._window, self._autosave = window, autosave
        self._seen: set[str] = set()
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        self._raised.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            show_error(self._window, str(error))
            return
        if isinstance(error, CompilerError):
            if str(error) not in self._seen:
                self._seen.add(str(error))
                show_error(self._window, str(error))
            return
        # An error in drawing recurs sixty times a second, so each location is reported once.
        place = "".join(traceback.format_tb(error.__traceback__)[-1:])
        if place in self._seen:
            return
        self._seen.add(place)
        traceback.print_exception(error)
        copy = self._autosave.write()
        details = (
            f"gsomviewer {__version__}, Python {platform.python_version()}, Qt {qVersion()}, "
            f"{platform.platform()}\n\n{''.join(traceback.format_exception(error))}"
        )
        text = (
            f"Something went wrong inside gsomviewer: {type(error).__name__}: {error}\n\n"
            "Your scenario is still open, and you can save it and go on."
        )
        if copy:
            text += f" There is also a copy in {copy}."
        box = message_box(self._window, QMessageBox.Icon.Critical, text)
        box.setDetailedText(details)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Close))
        button = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
        button.clicked.connect(lambda: QApplication.clipboard().setText(details))
        box.open()
