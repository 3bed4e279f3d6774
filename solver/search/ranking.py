"""Selects from a search's runs: the best, slices through it, and the Pareto front."""

import numpy as np

from solver.arrays import Integers
from solver.search.goal import Goal
from solver.search.runs import Runs
from solver.search.study import Study

# Scores this close differ only by rounding.
_TIE = 1e-11


def best_runs(study: Study, runs: Runs, goal: Goal) -> Runs:
    """The best run, or on a map the best in each cell. A tie goes to the least change."""
    cells = np.zeros(runs.size, np.int64)
    for column, axis in enumerate(study.conditions, start=len(study.choices)):
        cells = cells * len(axis) + runs.points[:, column]
    scores = goal.score(runs.totals)
    least = np.full(cells.max(initial=0) + 1, np.inf)
    np.minimum.at(least, cells, scores)
    is_tied = scores <= least[cells] + _TIE * (1 + np.abs(least[cells]))
    tied, cells = runs.only(is_tied), cells[is_tied]
    # The points themselves come last, so that the order of finishing never decides.
    order = np.lexsort([*tied.points.T[::-1], _change(study, tied.points), cells])
    return tied.only(order[np.unique(cells[order], return_index=True)[1]])


def _change(study: Study, points: Integers) -> np.ndarray:
    """How far each point is from the current setting, in shares of the ranges."""
    return np.sum(
        [
            np.abs(axis.values[indices] - study.control_of(axis).value) / (axis.stop - axis.start)
            for axis, indices in zip(study.axes, points.T, strict=True)
        ],
        axis=0,
    )


def slice_through(runs: Runs, point: Integers, column: int) -> Runs:
    """The runs that differ from a point along one axis only, in order."""
    matches = runs.points == point
    matches[:, column] = True
    return runs.only(matches.all(axis=1)).in_grid_order()


def best_along(runs: Runs, goal: Goal, column: int) -> Runs:
    """For each value tried on one axis, the best run that has it."""
    indices, scores = runs.points[:, column], goal.score(runs.totals)
    least = np.full(indices.max(initial=0) + 1, np.inf)
    np.minimum.at(least, indices, scores)
    tied = runs.only(scores == least[indices])
    return tied.only(np.unique(tied.points[:, column], return_index=True)[1])


def pareto_front(runs: Runs, emission: str = "nox_g") -> Runs:
    """The runs whose emission cannot be cut without adding delay, from the least delay up."""
    ordered = runs.only(np.lexsort([runs.totals[emission], runs.totals["delay_hours"]]))
    grams = ordered.totals[emission]
    least_before = np.minimum.accumulate(np.concatenate([[np.inf], grams]))[:-1]
    return ordered.only(grams < least_before * (1 - _TIE))
