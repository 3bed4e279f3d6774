"""The global method: SciPy's differential evolution, with a local finish on the grid."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product

import numpy as np

from solver.arrays import Floats
from solver.search.study import SearchPoint

# Gives each point's score, or infinity where it cannot be run.
Scorer = Callable[[list[SearchPoint]], list[float]]

_EVOLVING_SHARE = 0.85
_GENERATIONS = 60
_MAX_ON_A_LINE = 101


class _BudgetSpent(Exception):
    """The budget allows no more runs."""


def minimise(
    score: Scorer, shape: Sequence[int], start: SearchPoint, budget: int, seed: int
) -> None:
    """Score at most `budget` points, each once. The same seed always visits the same points."""
    scores = _Scores(score, round(budget * _EVOLVING_SHARE))
    with suppress(_BudgetSpent):
        _evolve(scores, shape, start, seed)
    scores.budget = budget
    with suppress(_BudgetSpent):
        _finish(scores, shape)


class _Scores:
    """Scores each point once, within a budget."""

    def __init__(self, score: Scorer, budget: int) -> None:
        self.budget = budget
        self._score = score
        self._known: dict[SearchPoint, float] = {}

    @property
    def best(self) -> SearchPoint:
        return min(self._known, key=self._known.__getitem__)

    def of(self, points: Iterable[SearchPoint]) -> list[float]:
        points = list(points)
        new = [point for point in dict.fromkeys(points) if point not in self._known]
        afforded = new[: self.budget - len(self._known)]
        self._known.update(zip(afforded, self._score(afforded), strict=True))
        if len(afforded) < len(new):
            raise _BudgetSpent
        return [self._known[point] for point in points]


def _evolve(scores: _Scores, shape: Sequence[int], start: SearchPoint, seed: int) -> None:
    from scipy.optimize import differential_evolution

    def score_columns(population: Floats) -> Floats:
        return np.array(scores.of(map(tuple, population.T.astype(int).tolist())))

    differential_evolution(
        score_columns,
        [(0, count - 1) for count in shape],
        x0=start,
        integrality=[True] * len(shape),
        popsize=min(max(scores.budget // (_GENERATIONS * len(shape)), 2), 40),
        maxiter=4 * _GENERATIONS,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )


def _finish(scores: _Scores, shape: Sequence[int]) -> None:
    """Local search: move to a better neighbour, or along one axis, until nothing improves."""
    centre = None
    while centre != scores.best:
        centre = scores.best
        scores.of(_neighbours(centre, shape))
        if centre == scores.best:
            scores.of(_lines(centre, shape))


def _neighbours(centre: SearchPoint, shape: Sequence[int]) -> Iterator[SearchPoint]:
    """The points one step away along one axis, and then along two at once."""
    for count in (1, 2):
        for axes, steps in product(
            combinations(range(len(shape)), count), product((-1, 1), repeat=count)
        ):
            point = list(centre)
            for axis, step in zip(axes, steps, strict=True):
                point[axis] = min(max(point[axis] + step, 0), shape[axis] - 1)
            yield tuple(point)


def _lines(centre: SearchPoint, shape: Sequence[int]) -> Iterator[SearchPoint]:
    """The points in line with the centre along each axis, which the user is shown as slices."""
    for axis, count in enumerate(shape):
        for index in np.linspace(0, count - 1, min(count, _MAX_ON_A_LINE)).round().tolist():
            yield (*centre[:axis], int(index), *centre[axis + 1 :])
