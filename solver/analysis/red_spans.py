"""When a road's signal shows red during a run, for drawing on diagrams."""

import math
from collections.abc import Sequence

import numpy as np

from solver.arrays import Floats
from solver.network.movements import Movement, used_movements
from solver.scenario import Scenario
from solver.schema import Signal
from solver.signals.lights import TOUCHING_S, Span, shown_spans

# More cycles than this could not be told apart in a picture.
MAX_CYCLES_DRAWN = 5000


def red_spans(
    scenario: Scenario, road_id: str, from_s: float, to_s: float, onto: str = ""
) -> Floats:
    """A row of start and end for each red between two times, at the end of a road.

    It is the red of the movement `onto` a road, or else the time when all its movements are red.
    There are no rows past `MAX_CYCLES_DRAWN`.
    """
    network = scenario.network
    versions = scenario.timeline.as_run(network.nodes[network.roads[road_id].end])
    ends_s = [start_s for start_s, _ in versions[1:]] + [math.inf]
    stretches = [
        (node, node.signal, max(start_s, from_s), min(end_s, to_s))
        for (start_s, node), end_s in zip(versions, ends_s, strict=True)
        if node.signal and start_s < to_s and end_s > from_s
    ]
    cycles = sum((end_s - start_s) / signal.cycle_s for _, signal, start_s, end_s in stretches)
    if not 0 < cycles <= MAX_CYCLES_DRAWN:
        return np.zeros((0, 2))
    blocks = []
    for node, signal, start_s, end_s in stretches:
        shown = shown_spans(network, node)
        used = [m for m in used_movements(network, node) if m.road == road_id]
        movements = [Movement(road_id, onto)] if onto else used
        blocks.append(_repeated([s for m in movements for s in shown[m]], signal, start_s, end_s))
    not_red = np.vstack(blocks)
    not_red = not_red[not_red[:, 0].argsort()]
    starts_s = np.maximum.accumulate(np.append(from_s, not_red[:, 1]))
    reds = np.column_stack([starts_s, np.append(not_red[:, 0], to_s)])
    return reds[reds[:, 1] > reds[:, 0] + TOUCHING_S]


def _repeated(spans: Sequence[Span], signal: Signal, from_s: float, to_s: float) -> Floats:
    """The start and end of these spans in every cycle between two times."""
    first_s = from_s - (from_s - signal.offset_s) % signal.cycle_s
    in_cycle = np.array([span[:2] for span in spans]).reshape(-1, 2)
    starts_s = np.arange(first_s, to_s, signal.cycle_s)
    found = np.clip((starts_s[:, None, None] + in_cycle).reshape(-1, 2), from_s, to_s)
    return found[found[:, 1] > found[:, 0]]
