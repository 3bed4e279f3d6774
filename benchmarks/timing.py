"""Timing the solver beside others: on one core, taking turns."""

import os
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import networks
from benchmarks.report import report
from solver.scenario import Scenario
from solver.simulation import Mesh, Run


class Elapsed(NamedTuple):
    build_s: float
    solve_s: float


def keep_to_one_core() -> None:
    """Hold this process, and the threads and programs that it starts, to one core if possible."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def time_ours(scenario: Scenario, mesh: Mesh | None = None) -> Elapsed:
    """Building lays out the arrays, on a new mesh by default. Solving ends with the totals."""
    start = time.perf_counter()
    run = Run(scenario, Mesh(scenario) if mesh is None else mesh)
    built = time.perf_counter()
    run.finish()
    return Elapsed(built - start, time.perf_counter() - built)


def medians(rounds: int, *contenders: Callable[[], Elapsed], repeats: int = 1) -> list[Elapsed]:
    """Each contender's median times. They take turns, so a slow spell affects them all alike."""
    timings = [
        [[contender() for _ in range(repeats)] for contender in contenders]
        for _ in range(rounds + 1)
    ]
    return [Elapsed(*pair) for pair in np.median(timings[1:], axis=(0, 2))]


def report_timing(name: str, timing: Elapsed) -> None:
    if timing.build_s:
        report(f"{name}: build", 1000 * timing.build_s, "ms")
    report(f"{name}: solve", 1000 * timing.solve_s, "ms")


def report_tenfold(scenario: Scenario) -> None:
    """The time and memory of ten copies side by side, against those of one."""
    both = scenario, networks.copies(scenario, 10)
    one_s, ten_s = map(sum, medians(5, *(partial(time_ours, each) for each in both)))
    one_mb, ten_mb = map(_peak_mb, both)
    report("ten times the size: build and solve", 1000 * ten_s, "ms")
    report("  as a multiple", ten_s / one_s, "×", most=12)
    report("memory of a run", one_mb, "MB")
    report("  at ten times the size", ten_mb, "MB")


def _peak_mb(scenario: Scenario) -> float:
    """The kernel allocates nothing, so Python's tracing sees all of a run's memory."""
    tracemalloc.start()
    time_ours(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
