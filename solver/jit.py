"""What kernel code is written with, all of it plain Python that imports no Numba.

A function marked `jitable` stays as it is, so plots and tests call it with nothing compiled. In the
kernel the same function also takes a *pack*, which is one number for each segment of a block.
Arithmetic, comparisons, `min`, `max`, `abs`, `sqrt` and `exp` work on packs, but `if` does not: use
the functions below. `kernel.simd` says how they compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Pack = Any

KERNEL_FUNCTIONS: list[Callable[..., Any]] = []

# Keeps divisors off zero, and flushes draining values before they turn denormal and slow.
TINY = 1e-30


def jitable(function: Function) -> Function:
    KERNEL_FUNCTIONS.append(function)
    return function


def where(condition: bool, if_true: float, if_false: float) -> float:
    return if_true if condition else if_false


def everywhere(condition: Pack) -> bool:
    return bool(np.all(condition))


def total(pack: Pack) -> float:
    return float(np.sum(pack))


def in_packs(records: Any) -> Any:
    """A table of rows or blocks, with each field read and written as one pack."""
    return records


def with_parameters(family: Any, values: tuple[Pack, ...]) -> Any:
    """A flux family with other values in its fields."""
    return type(family)(*values)
