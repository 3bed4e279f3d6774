"""Searches that run one after another in the background."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from gsomviewer.features.optimize.background_job import BackgroundJob
from solver.arrays import Record
from solver.errors import InputError
from solver.scenario import Scenario
from solver.search import Search
from solver.search.evaluator import Cancelled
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
        self._job = BackgroundJob(self, lambda: self._run(scheduler))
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

    def cancel(self) -> None:
        for search in self.searches:
            search.cancel()
        # A thread that is compiling or connecting cannot stop yet, but nobody need wait for it.
        self._end()

    def _run(self, scheduler: str) -> None:
        if len(self.searches) > 1:
            self.current = self.searches[0].totals_of(self.origin)
        for search in self.searches:
            if self.is_running:
                search.run(scheduler=scheduler or None)

    def _take_progress(self) -> None:
        if not self.runs_made:
            self._began = time.monotonic()  # compiling and connecting say nothing of the pace
        self.progressed.emit()

    def _take_outcome(self, error: Exception | None) -> None:
        self._end()
        if isinstance(error, InputError):
            self.refused.emit(str(error))
        elif error and not isinstance(error, Cancelled):
            raise error

    def _end(self) -> None:
        if self.is_running:
            self.is_running = False
            self._job.abandon()
            self.ended.emit()
