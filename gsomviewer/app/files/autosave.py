"""A copy of unsaved work, which is offered back after a crash."""

import logging
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from gsomviewer.app.document import Document
from gsomviewer.app.files.filing import Filing
from gsomviewer.app.widgets.messages import ask, reporting
from solver.errors import InputError
from solver.scenario.file import read_scenario, write_scenario

_AFTER_EDIT_MS = 2000

_log = logging.getLogger(__name__)


class Autosave(QObject):
    """Keeps a copy of unsaved work on disk, and offers one back after a crash.

    Each window holds a lock beside its copy, so a copy with a dead lock is from a crash.
    """

    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document, self._folder = document, folder
        self._path = folder / f"unsaved-{uuid.uuid4().hex[:12]}.toml"
        self._lock = _lock_of(self._path)
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_EDIT_MS)
        self._timer.timeout.connect(self.write)
        document.changed.connect(self._schedule)
        document.file_changed.connect(self._schedule)

    def write(self) -> Path | None:
        """Bring the copy up to date. Returns where it is, if there is one."""
        if not self._document.is_modified:
            self.discard()
            return None
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_scenario(self._document.scenario, self._path)
        except (OSError, InputError) as error:
            _log.debug("autosave: failed with %r", error)
            return None  # a save by hand will say what is wrong with the disk
        _log.debug("autosave: wrote %s", self._path)
        return self._path

    def discard(self) -> None:
        self._timer.stop()
        with suppress(OSError):
            self._path.unlink()
        self._lock.unlock()

    def offer_recovery(self, window: QWidget, filing: Filing) -> None:
        for path in sorted(self._folder.glob("unsaved-*.toml")):
            lock = _lock_of(path)
            if path != self._path and lock.tryLock(0):
                is_recovered = self._offer(window, filing, path)
                lock.unlock()
                if is_recovered:
                    return

    def _offer(self, window: QWidget, filing: Filing, path: Path) -> bool:
        with reporting(window):
            try:
                scenario = read_scenario(path)
            except InputError:
                with suppress(OSError):  # kept, but not offered at every start
                    path.rename(path.with_suffix(".unreadable"))
                raise
            when = datetime.fromtimestamp(path.stat().st_mtime).strftime("%d %B at %H:%M")
            question = (
                f"gsomviewer stopped on {when} with unsaved changes to "
                f"“{scenario.name or 'Untitled'}”. Recover them?"
            )
            answer = ask(window, question, accept="Recover", discard="Discard", cancel="Later")
            is_recovered = False
            if answer:
                is_recovered = filing.adopt(scenario, unsaved=True)
            if answer is False or (is_recovered and self.write()):
                path.unlink(missing_ok=True)
            return is_recovered
        return False

    def _schedule(self) -> None:
        if not self._document.is_modified:
            self.discard()
        elif not self._timer.isActive():
            self._timer.start()


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process has gone
    return lock
