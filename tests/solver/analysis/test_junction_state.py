"""The junction diagram's flows are those that the kernel moves."""

import numpy as np
import pytest

from solver.analysis.junction import has_plane, junction_state
from solver.models import FAMILIES
from solver.simulation import Run
from tests.support.small_networks import junction, signal

BUSY, QUIET = {"density": 45, "drivers": 0.2}, {"flow": 300, "drivers": 0.9}
STEP_S = 100 / (70 / 3.6) / 2
LIGHTS = signal((4 * STEP_S, "in1"), (STEP_S,), (3 * STEP_S, "in2"), (2 * STEP_S, "in1", "in2"))
# Just before a step ends, so that rounding cannot show the phase on the wrong side of it.
LIGHTS["offset_s"] = -1e-10


@pytest.mark.parametrize("kind", FAMILIES)
@pytest.mark.parametrize(
    "scenario",
    [
        junction([BUSY, QUIET], ["free"]),
        junction([BUSY, QUIET], ["free"], rule="strict"),
        junction([BUSY, QUIET], [{"capacity": 400}], priority={"in1": 9, "in2": 1}),
        junction([BUSY, QUIET], ["free"], signal=LIGHTS),
        junction(
            [BUSY, QUIET], ["free"], signal=LIGHTS, rule="strict", priority={"in1": 0, "in2": 1}
        ),
        junction([BUSY, BUSY], ["free"], events=[{"time_s": 0, "set": {"J.beta": 0.8}}]),
        junction([BUSY], ["free", {"capacity": 100}]),
        junction([BUSY], [{"capacity": 0}, "free"], turns={"in1": {"out1": 0, "out2": 1}}),
    ],
)
def test_the_flows_are_the_next_step_of_the_run(scenario, kind):
    run = Run(scenario := scenario.replace(model={"kind": kind}))
    for step in range(3, 230, 7):
        before, after = (run.frame_at(run.time_of(at)) for at in (step, step + 1))
        state = junction_state(scenario, before, "J")
        counter = "vehicles_out" if state.pair[0].end == "J" else "vehicles_in"
        moved = getattr(after, counter) - getattr(before, counter)
        pair = [run.mesh.road_index[road.id] for road in state.pair]
        assert np.array(state.flows) == pytest.approx(moved[pair] * 3600 / STEP_S, abs=1e-5)


def test_only_merges_and_diverges_have_a_plane():
    for arriving, leaving, expected in ((2, 1, True), (1, 2, True), (1, 1, False), (2, 2, False)):
        network = junction([BUSY] * arriving, ["free"] * leaving).network
        assert has_plane(network, network.nodes["J"]) == expected
