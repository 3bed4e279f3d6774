"""The junction diagram's flows are those that the kernel moves."""

import numpy as np
import pytest

from solver.analysis.junction_state import has_plane, junction_state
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
    # With no turning factors, every family uses the paper's nodes.
    scenario = scenario.replace(model={"kind": kind, "near_turn_factor": 1, "far_turn_factor": 1})
    run = Run(scenario.replace(simulation=scenario.simulation.replace(step_s=STEP_S)))
    check_against_the_run(run, range(3, 230, 7))


@pytest.mark.parametrize("shape", ["merge", "diverge"])
def test_a_street_has_its_own_capacities_turning_factors_and_effective_greens(shape):
    def phase(*green):
        return {"green": green, "duration_s": 20, "amber_s": 3, "all_red_s": 1}

    busy, lights = {"flow": 1500}, {"offset_s": -1e-10}
    if shape == "merge":
        lights["phases"] = [phase("in1>out1"), phase("in2"), phase("in1", "in2")]
        scenario = junction([busy, busy], ["free"], signal=lights)
    else:
        lights["phases"] = [phase("in1>out1", "in1>out2"), {"duration_s": 20}]
        turns = {"in1": {"out1": [[0, 0.2], [200, 0.7]], "out2": [[0, 0.8], [200, 0.3]]}}
        scenario = junction([busy], ["free", "free"], signal=lights, turns=turns)
    places = {"A1": (0, 500), "B2": (0, -500)}
    own = {"in1": {"saturation_flow": 1500}, "out1": {"speed_kmh": 30, "saturation_flow": 1400}}
    scenario = scenario.replace(
        model={"kind": "triangular", "speed_kmh": 50},
        simulation={"duration_s": 600, "cell_m": 50, "step_s": 1},
        nodes=[node.replace(at=places.get(node.id, node.at)) for node in scenario.nodes],
        roads=[road.replace(**own.get(road.id, {})) for road in scenario.roads],
    )
    assert has_plane(scenario.network, scenario.network.nodes["J"])
    check_against_the_run(Run(scenario), range(101, 400, 3))


def test_a_junction_where_traffic_waits_for_gaps_has_no_plane():
    network = junction([BUSY, QUIET], ["free"], control="priority", minor=["in2"]).network
    assert not has_plane(network, network.nodes["J"])


def check_against_the_run(run, steps):
    scenario = run.scenario
    for step in steps:
        before, after = (run.frame_at(run.time_of(at)) for at in (step, step + 1))
        state = junction_state(scenario, before, "J")
        counter = "vehicles_out" if state.pair[0].end == "J" else "vehicles_in"
        moved = getattr(after, counter) - getattr(before, counter)
        pair = [run.mesh.road_index[road.id] for road in state.pair]
        assert np.array(state.flows) == pytest.approx(
            moved[pair] * 3600 / scenario.step_s, abs=1e-5
        )


def test_only_merges_and_diverges_have_a_plane():
    for arriving, leaving, expected in ((2, 1, True), (1, 2, True), (1, 1, False), (2, 2, False)):
        network = junction([BUSY] * arriving, ["free"] * leaving).network
        assert has_plane(network, network.nodes["J"]) == expected
