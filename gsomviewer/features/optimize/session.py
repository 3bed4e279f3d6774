"""Searches that run one after another in the background."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from gsomviewer.app.widgets.job import Job
from solver.arrays import Record
from solver.errors import InputError
from solver.progress import ProgressToken
from solver.scenario import Scenario
from solver.search import Search
from solver.search.search import totals_of
from solver.search.variants import SearchVariant


class Session(QObject):
    """Runs searches from the moment it is made, on its own copies of the scenario."""

    progressed = Signal()
    ended = Signal()
    refused = Signal(str)

    def __init__(self, origin: Scenario, variants: Sequence[SearchVariant], scheduler: str) -> None:
        super().__init__()
        self.origin = origin
        self.variants = variants
        self.searches = [Search(variant.study) for variant in variants]
        self.current: Record | None = None  # of `origin`, which may be neither variant's scenario
        self.is_running = True
        self._began = time.monotonic()
        self._job = Job(self, "Searching", lambda progress: self._run(scheduler, progress))
        self._job.progressed.connect(self._take_progress)
        self._job.finished.connect(self._take_outcome)

    @property
    def runs_made(self) -> int:
        return sum(search.results.runs.size for search in self.searches)

    @property
    def share_done(self) -> float:
        done = sum(search.share_done * search.study.runs for search in self.searches)
        return done / sum(search.study.runs for search in self.searches)

    @property
    def seconds_left(self) -> float | None:
        share = self.share_done
        return (time.monotonic() - self._began) * (1 - share) / share if share else None

    @property
    def is_busy(self) -> bool:
        """Whether its threads are still at work, as they are for a moment after a cancel."""
        return self._job.is_busy

    @property
    def is_complete(self) -> bool:
        return all(search.is_complete for search in self.searches)

    @property
    def hold_up(self) -> str:
        """Why the searches are at a standstill, or "" if they are not."""
        return self._job.progress.hold_up

    def cancel(self) -> None:
        """End at once. A thread that is compiling or connecting stops later, unwatched."""
        if self.is_running:
            self._job.cancel()
            self._end()

    def _run(self, scheduler: str, progress: ProgressToken) -> None:
        if len(self.searches) > 1:
            self.current = totals_of(self.origin, progress)
        for search in self.searches:
            search.run(scheduler=scheduler or None, progress=progress)

    def _take_progress(self) -> None:
        if not self.runs_made:
            self._began = time.monotonic()  # compiling and connecting say nothing of the pace
        self.progressed.emit()

    def _take_outcome(self, error: Exception | None) -> None:
        self._end()
        if isinstance(error, InputError):
            self.refused.emit(str(error))
        elif error:
            raise error

    def _end(self) -> None:
        self.is_running = False
        self.ended.emit()
