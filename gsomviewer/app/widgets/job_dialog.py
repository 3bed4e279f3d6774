"""A progress bar and a Cancel button for a job."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from gsomviewer.app.widgets.job import Job, Work
from gsomviewer.app.widgets.messages import reporting
from gsomviewer.app.widgets.text import plain_label

_BAR_STEPS = 1000
_CLEAN_UP_S = 3.0


class JobDialog(QDialog):
    """Starts a job at once and shows its progress, leaving the window live.

    `on_done` gets the result on the window's thread. An InputError from the work or from
    `on_done` is shown to the user.
    """

    def __init__(
        self, parent: QWidget, title: str, work: Work, on_done: Callable[[Any], None]
    ) -> None:
        super().__init__(parent)
        self._on_done = on_done
        self._lay_out(title)
        self._job = Job(self, title, work)
        self._job.progressed.connect(self._show_progress)
        self._job.finished.connect(self._take_outcome)
        self.finished.connect(self.deleteLater)
        self.show()

    def reject(self) -> None:
        self._job.cancel()
        super().reject()

    def abandon(self) -> None:
        """Cancel as the app exits, and wait until the work has removed its half-written files."""
        self.reject()
        self._job.wait(_CLEAN_UP_S)

    def _lay_out(self, title: str) -> None:
        self.setWindowTitle(title)
        self.setMinimumWidth(400)
        self._label = plain_label(title, wrap=True)
        self._bar = QProgressBar()
        self._bar.setRange(0, 0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._label, self._bar, buttons):
            layout.addWidget(widget)

    def _show_progress(self) -> None:
        share = self._job.progress.share
        self._label.setText(self._job.progress.doing or self.windowTitle())
        self._bar.setMaximum(0 if share is None else _BAR_STEPS)
        self._bar.setValue(round((share or 0) * _BAR_STEPS))

    def _take_outcome(self, outcome: object) -> None:
        self.accept()
        with reporting(self.parentWidget()):
            if isinstance(outcome, Exception):
                raise outcome
            self._on_done(outcome)
