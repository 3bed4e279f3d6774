"""The network fundamental diagram: how much traffic moves against how much there is."""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.progress import Check, never_cancelled
from solver.scenario import Scenario
from solver.simulation import Run

_POINTS = 180


class NetworkDiagram(NamedTuple):
    """Means over short periods, each given at its middle."""

    time_s: Floats
    vehicles: Floats  # on the network
    production: Floats  # veh·km driven an hour


def network_diagram(scenario: Scenario, check: Check = never_cancelled) -> NetworkDiagram:
    """Run a scenario for its diagram. Each mean covers the longest cycle."""
    run = Run(scenario)
    stride = math.ceil(run.clock.steps / _POINTS)
    steps, distance_km = [*range(0, run.clock.steps, stride), run.clock.steps], []
    for step in steps:
        for _ in run.strides_to(step):
            check()
        distance_km.append(run.totals().vehicle_km)
    curve = run.curve()
    vehicle_s = np.append(0.0, np.cumsum(curve.vehicles[1:] * np.diff(curve.time_s)))[steps]
    time_s = curve.time_s[steps]

    cycle_s = max((node.signal.cycle_s for node in scenario.nodes if node.signal), default=0.0)
    period_s = min(max(cycle_s, time_s[1]), time_s[-1])
    starts_s = time_s[time_s + period_s <= time_s[-1] * (1 + 1e-9)]

    def mean_rate(total: Floats) -> Floats:
        before, after = (np.interp(starts_s + shift_s, time_s, total) for shift_s in (0, period_s))
        return (after - before) / period_s

    production = 3600 * mean_rate(np.array(distance_km))
    return NetworkDiagram(starts_s + period_s / 2, mean_rate(vehicle_s), production)
