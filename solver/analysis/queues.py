"""The queue on each link of the mesh, sampled about once a second as a run advances."""

import math

import numpy as np

from solver.arrays import Floats
from solver.simulation import Run

_SAMPLE_EVERY_S = 1.0
# A long run, or a large network, is sampled less often.
_MAX_SAMPLES = 1800
_MAX_SAMPLED_CELLS = 20_000_000


def sampling_steps(run: Run) -> list[int]:
    """The steps at which to sample, from the first to the last."""
    affordable = min(_MAX_SAMPLES, _MAX_SAMPLED_CELLS / max(len(run.mesh), 1))
    samples = max(min(run.clock.duration_s / _SAMPLE_EVERY_S, affordable), 1)
    stride = math.ceil(run.clock.steps / samples)
    return [*range(0, run.clock.steps, stride), run.clock.steps]


class QueueSamples:
    """A vehicle counts as queued by 1 − v/limit, and in full while it waits to enter."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._samples: list[Floats] = []

    def take(self) -> None:
        """Sample the run at its present step."""
        run, mesh = self._run, self._run.mesh
        frame = run.frame_at(run.time_s)
        limit_kmh = run.limit_kmh[mesh.link_road].repeat(mesh.link_counts)
        queued = frame.link_density * mesh.link_lane_km * (1 - frame.link_speed_kmh / limit_kmh)
        by_link = np.add.reduceat(queued, mesh.link_starts)
        by_link[mesh.first_links] += run.waiting_outside()
        self._samples.append(by_link)

    def by_link(self) -> Floats:
        """The vehicles queued, with a row for each link and a column for each sample."""
        return np.array(self._samples).T
