"""When the signal at the end of a road is red."""

import math

import numpy as np

from solver.arrays import Floats
from solver.scenario import Scenario, Signal

# More cycles than this could not be told apart in a picture.
MOST_CYCLES = 5000
_TOUCHING_S = 1e-6


def red_spans(scenario: Scenario, road_id: str, from_s: float, to_s: float) -> Floats:
    """A row of start and end for each red between these times. No rows past `MOST_CYCLES`."""
    node = scenario.network.nodes[scenario.network.roads[road_id].end]
    versions = scenario.history.as_run(node)
    ends_s = [start_s for start_s, _ in versions[1:]] + [math.inf]
    stretches = [
        (version.signal, max(start_s, from_s), min(end_s, to_s))
        for (start_s, version), end_s in zip(versions, ends_s, strict=True)
        if version.signal and start_s < to_s and end_s > from_s
    ]
    if not 0 < sum((end - start) / each.cycle_s for each, start, end in stretches) <= MOST_CYCLES:
        return np.zeros((0, 2))
    spans = np.vstack([_red_phases(road_id, *stretch) for stretch in stretches])
    starts, ends = spans[spans[:, 1] > spans[:, 0]].T
    # One red may run through several phases.
    is_first = starts > np.append(-np.inf, ends[:-1]) + _TOUCHING_S
    return np.column_stack([starts[is_first], ends[np.roll(is_first, -1)]])


def _red_phases(road_id: str, signal: Signal, from_s: float, to_s: float) -> Floats:
    edges_s = np.cumsum([0, *(phase.duration_s for phase in signal.phases)])
    is_red = [road_id not in phase.green for phase in signal.phases]
    in_cycle = np.column_stack([edges_s[:-1], edges_s[1:]])[is_red]
    first_s = from_s - (from_s - signal.offset_s) % signal.cycle_s
    cycle_starts_s = np.arange(first_s, to_s, signal.cycle_s)
    return np.clip((cycle_starts_s[:, None, None] + in_cycle).reshape(-1, 2), from_s, to_s)
