"""Every point of a grid, from coarse to fine, so that its shape shows early."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from solver.arrays import Integers
from solver.search.study import SearchPoint


def coarse_to_fine(shape: Sequence[int]) -> Iterator[SearchPoint]:
    """Yield the corners first, and then the grid at half the spacing, again and again.

    The first axis changes fastest. A map's conditions come last, and cost the most to change.
    """
    if not shape:
        yield ()
        return
    levels = reduce(np.maximum, np.ix_(*map(_levels, shape)))
    order = np.argsort(levels.ravel("F"), kind="stable")
    for row in np.column_stack(np.unravel_index(order, shape, "F")):
        yield tuple(row.tolist())


def _levels(count: int) -> Integers:
    """For each index, the number of halvings after which it is first met."""
    levels = np.zeros(count, np.int64)
    for level in range(count.bit_length(), -1, -1):
        levels[np.arange(2**level + 1) * (count - 1) // 2**level] = level
    return levels
