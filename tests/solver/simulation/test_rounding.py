"""The model has two knife edges on which traffic settles. Rounding must not decide either."""

import pytest

from solver.simulation import Run
from tests.support.small_networks import junction, one_road


def test_a_road_of_one_cell_is_as_blocked_by_a_trickle_as_by_nothing():
    def nox_g(share_of_priority):
        scenario = junction(
            [{"density": 60}, {"density": 60}],
            [{"capacity": 600}],
            rule="strict",
            priority={"in1": 1 - share_of_priority, "in2": share_of_priority},
        )
        first, second, onward = scenario.roads
        busy = first.replace(initial={"density": 60})
        short = second.replace(length_m=100, initial={"density": 100})
        return Run(scenario.replace(roads=(busy, short, onward))).finish().nox_g

    assert nox_g(1e-13) == pytest.approx(nox_g(0), rel=1e-9)


def test_slow_drivers_at_capacity_emit_the_same_from_either_side_of_it():
    def nox_g(density):
        traffic = [{"density": density, "drivers": 0}, {"from_m": 500, "density": 5, "drivers": 0}]
        source = {"density": 40, "drivers": 0}
        return Run(one_road(source=source, initial=traffic, duration_s=20)).finish().nox_g

    assert nox_g(19 + 1e-13) == pytest.approx(nox_g(19 - 1e-13), rel=1e-9)
