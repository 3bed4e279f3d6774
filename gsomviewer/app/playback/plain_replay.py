"""Playback by the plain solver, for a machine that cannot compile the kernel."""

import threading
from bisect import bisect_right

import numpy as np

from solver.errors import CompilerError
from solver.progress import Check
from solver.reference import in_place_of_kernel
from solver.reference.frames import frames
from solver.scenario import Scenario
from solver.simulation import Curve, Frame, Totals
from solver.simulation.results import between


class PlainReplay:
    """Keeps every frame of one run, which is small. Two threads may ask at once."""

    def __init__(self, scenario: Scenario, error: CompilerError) -> None:
        self._run = in_place_of_kernel(scenario, error)
        self._coming = frames(self._run)
        self._frames = [next(self._coming)]
        self._lock = threading.Lock()

    def frame_at(self, time_s: float, check: Check) -> Frame:
        self._reach(time_s, check)
        earlier = bisect_right(self._frames, time_s, key=lambda frame: frame.time_s) - 1
        first, *later = self._frames[earlier : earlier + 2]
        return between(first, later[0], time_s) if later else first

    def results(self, check: Check) -> tuple[Totals, Curve]:
        self._reach(self._run.scenario.simulation.duration_s, check)
        curve = Curve(
            np.array([frame.time_s for frame in self._frames]),
            np.array([frame.emitted_g_per_h.sum(axis=1) for frame in self._frames]).T,
            np.array([frame.vehicles.sum() for frame in self._frames]),
        )
        return self._run.totals(), curve

    def _reach(self, time_s: float, check: Check) -> None:
        while self._frames[-1].time_s < time_s:
            check()
            with self._lock:
                if self._frames[-1].time_s < time_s:
                    self._frames.append(next(self._coming))
