"""Every run that a search has made, with its totals."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Integers, Records
from solver.search.goal import Goal
from solver.search.study import SearchPoint, Study
from solver.simulation import Totals
from solver.simulation.measures import MEASURES, measures_of

TOTALS = np.dtype([(key, float) for key in MEASURES])

# A run's totals in the order of TOTALS, or else why the candidate could not be run.
Result = tuple[float, ...] | str
Batch = list[tuple[SearchPoint, Result]]


def as_result(totals: Totals) -> tuple[float, ...]:
    return tuple(getattr(totals, key) or 0.0 for key in MEASURES)


class Runs(NamedTuple):
    """The points and totals of runs, a row each, in the order in which they happened to finish."""

    points: Integers
    totals: Records

    @property
    def size(self) -> int:
        return len(self.points)

    def only(self, rows: Records) -> "Runs":
        return Runs(self.points[rows], self.totals[rows])

    def joined(self, other: "Runs") -> "Runs":
        return Runs(np.vstack([self.points, other.points]), np.append(self.totals, other.totals))

    def in_grid_order(self) -> "Runs":
        return self.only(np.lexsort(self.points.T[::-1]))


class SearchResults:
    """A search's runs and skipped candidates. One thread adds while any other reads."""

    def __init__(self, study: Study) -> None:
        self._storage = Runs(
            np.empty((study.runs, len(study.axes)), np.int64), np.empty(study.runs, TOTALS)
        )
        self._count = 0
        self.skipped: dict[SearchPoint, str] = {}

    @property
    def runs(self) -> Runs:
        return self._storage.only(slice(self._count))

    @property
    def tried(self) -> int:
        return self._count + len(self.skipped)

    def add(self, batch: Batch) -> None:
        for point, result in batch:
            if isinstance(result, str):
                self.skipped[point] = result
            else:
                self._storage.points[self._count], self._storage.totals[self._count] = point, result
                self._count += 1


def columns(study: Study, runs: Runs, goal: Goal) -> dict[str, Floats]:
    """The runs' controls and then their totals, by name."""
    points, totals = runs.in_grid_order()
    return {
        name: axis.values[indices]
        for axis, indices in zip(study.axes, points.T, strict=True)
        for name in axis.controls
    } | {key: goal.read(totals, key) for key in measures_of(study.scenario)}


def table(study: Study, runs: Runs, goal: Goal) -> tuple[list[str], Iterator[Sequence[float]]]:
    """Return a header, and a row for each run."""
    named = columns(study, runs, goal)
    return list(named), (row.tolist() for row in np.column_stack(list(named.values())))


def joint_table(
    searched: Mapping[str, tuple[Study, Runs]], goal: Goal
) -> tuple[list[str], Iterator[Sequence[object]]]:
    """Return one table of several searches by title. Each leaves the others' controls blank."""
    if len(searched) == 1:
        return table(*next(iter(searched.values())), goal)
    studies = [study for study, _ in searched.values()]
    keys = [
        *(name for each in studies for name in each.controls),
        *measures_of(studies[0].scenario),
    ]

    def rows() -> Iterator[Sequence[object]]:
        for title, (study, runs) in searched.items():
            header, own_rows = table(study, runs, goal)
            for row in own_rows:
                yield [title, *map(dict(zip(header, row, strict=True)).get, keys)]

    return ["search", *keys], rows()
