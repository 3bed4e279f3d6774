"""Marks the functions that the kernel may call, without importing Numba.

A marked function stays plain Python, so plots and tests call it with nothing compiled.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_FUNCTIONS: list[Callable[..., Any]] = []

# Keeps divisors off zero, and flushes draining values before they turn denormal and slow.
TINY = 1e-30


def jitable(function: Function) -> Function:
    KERNEL_FUNCTIONS.append(function)
    return function
