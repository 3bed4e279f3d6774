"""One search: hands batches of candidates to a pool, and keeps what comes back."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import islice

import numpy as np

from solver.arrays import Record
from solver.progress import ProgressToken
from solver.scenario import Scenario
from solver.search.evaluator import Evaluator, finish
from solver.search.evolution import minimise
from solver.search.grid import coarse_to_fine
from solver.search.pools import Pool, open_pool
from solver.search.runs import TOTALS, Batch, Result, SearchResults
from solver.search.study import SearchPoint, Study
from solver.simulation import Run

# About 50 ms of work: long beside the cost of sending a batch, and short enough to watch.
_CELL_STEPS_PER_BATCH = 10_000_000
_LARGEST_BATCH = 64


class Search:
    """Runs a study. `run` blocks, and any other thread may read the attributes.

    Points in `known` are not run again. `on_batch` is called with each batch of new results.
    """

    def __init__(
        self,
        study: Study,
        known: Mapping[SearchPoint, Result] | None = None,
        on_batch: Callable[[Batch], None] = lambda batch: None,
    ) -> None:
        self.study = study
        self.results = SearchResults(study)
        self.current: Record | None = None  # the totals of the scenario as it stands
        self.is_complete = False
        self._known = known or {}
        self._on_batch = on_batch
        self._evaluator = Evaluator(study)
        self._progress = ProgressToken()
        self._passed_over = 0  # runs that the global method was allowed but did not need

    @property
    def share_done(self) -> float:
        return (self.results.tried + self._passed_over) / self.study.runs

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: ProgressToken | None = None,
    ) -> None:
        """Run the whole search, reporting progress often. The result is the same on any pool.

        Raises:
            Cancelled: Soon after `progress` is cancelled. The results so far are kept.
            InputError: If the pool cannot be opened, or is lost.
        """
        self._progress = progress or ProgressToken()
        self._report()
        with open_pool(workers, scheduler, self._progress) as pool:
            self.current = totals_of(self.study.scenario, self._progress)
            if self.study.method == "grid":
                self._sweep(pool)
            else:
                self._evolve(pool)
        self.is_complete = True

    def _report(self) -> None:
        self._progress(self.share_done, "Searching")

    def _sweep(self, pool: Pool) -> None:
        points = coarse_to_fine([len(axis) for axis in self.study.axes])
        for _ in self._evaluate(pool, points, self.study.runs):
            pass

    def _evolve(self, pool: Pool) -> None:
        study = self.study
        shape = [len(axis) for axis in study.choices]
        start = tuple(
            int(np.abs(axis.values - study.control_of(axis).value).argmin())
            for axis in study.choices
        )
        cells = list(coarse_to_fine([len(axis) for axis in study.conditions]))
        for done, cell in enumerate(cells, start=1):
            minimise(partial(self._score, pool, cell), shape, start, study.budget, study.seed)
            self._passed_over = study.runs // len(cells) * done - self.results.tried

    def _score(self, pool: Pool, cell: SearchPoint, choices: list[SearchPoint]) -> list[float]:
        points = [choice + cell for choice in choices]
        results = {point: self._known[point] for point in points if point in self._known}
        for batch in self._evaluate(pool, points, len(points)):
            results.update(batch)
        return [
            math.inf if isinstance(result, str) else self.study.goal.score(np.array(result, TOTALS))
            for result in map(results.__getitem__, points)
        ]

    def _evaluate(self, pool: Pool, points: Iterable[SearchPoint], count: int) -> Iterator[Batch]:
        """Add all these points to the results, and yield the batches that had to be run."""
        unknown = self._unknown(iter(points), self._batch_size(count, pool.width))
        for batch in pool.as_finished(self._evaluator, unknown):
            self.results.add(batch)
            self._on_batch(batch)
            self._report()
            yield batch

    def _unknown(
        self, points: Iterator[SearchPoint], size: int
    ) -> Iterator[tuple[list[SearchPoint]]]:
        """Yield the evaluator's arguments for each batch, and record the known points."""
        while chunk := list(islice(points, size)):
            self.results.add([(p, self._known[p]) for p in chunk if p in self._known])
            if new := [point for point in chunk if point not in self._known]:
                yield (new,)

    def _batch_size(self, count: int, width: int) -> int:
        scenario = self.study.scenario
        by_cost = _CELL_STEPS_PER_BATCH // max(1, sum(scenario.cell_counts) * scenario.steps)
        return max(1, min(by_cost, _LARGEST_BATCH, math.ceil(count / (2 * width))))


def totals_of(scenario: Scenario, progress: ProgressToken) -> Record:
    """Run a scenario to compare a search's runs with."""
    return np.array(finish(Run(scenario), progress.check), TOTALS)[()]
