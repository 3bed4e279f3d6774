"""A fleet's stops and emissions, against trips that are worked out on paper."""

import numpy as np
import pytest

from solver.analysis.evaluation import evaluate
from solver.simulation import Run
from tests.support.random_networks import random_street_tables, scenario_of
from tests.support.streets import crossroads, street

DIESEL = {"shares": {"diesel_euro6ab": 1}}
V = 50 / 3.6
# Its NOx in mg/s is 3.561 + 0.000554 v³ + 0.04371 av². docs/emissions.md has the working.
IDLING, CRUISING = 3.561, 3.561 + 0.000554 * V**3
PULLING_AWAY = 3.561 * V / 2 + 0.000554 * V**4 / 8 + 0.04371 * V**3 / 3
LOST_S = V / 4 + V / 6


def light(green_s=27, red_s=33):
    return {"phases": [{"duration_s": red_s}, {"green": ["in"], "duration_s": green_s}]}


def finish(scenario, fleet=DIESEL):
    return Run(scenario.replace(fleet=fleet)).finish()


def for_ten_cycles(flow, **keys):
    return street([[0, flow], [600, 0]], duration_s=800, **{"signal": light(), **keys})


@pytest.mark.parametrize("cell_m", [5, 20, 40])
def test_one_vehicle_brakes_idles_and_pulls_away(cell_m):
    """It comes to the line at 29.3 s, and the light is red until 70 s."""
    scenario = street([[0, 3600], [1, 0]], duration_s=200, cell_m=cell_m, signal=light(100, 70))
    totals, delay_s = finish(scenario), 70 - 29.3
    if cell_m == 5:
        assert 3600 * totals.delay_hours == pytest.approx(delay_s, abs=1.5)
    stop_m = V**2 / 6 + V**2 / 4
    by_hand = CRUISING * (800 - stop_m) / V + IDLING * (delay_s - LOST_S) + PULLING_AWAY
    assert totals.stops == pytest.approx(1, abs=0.02)
    assert 1000 * totals.nox_g == pytest.approx(by_hand, rel=0.015)


def test_free_flow_is_cruising_and_a_start_from_rest_is_one_stop_more():
    scenario = for_ten_cycles(600, signal=None)
    free, from_rest = finish(scenario), finish(scenario, DIESEL | {"start_from_rest": 1})
    assert free.stops == pytest.approx(0, abs=1e-9)
    assert 10 * free.nox_g == pytest.approx(CRUISING * 800 / V, rel=1e-3)
    stop = PULLING_AWAY - (CRUISING + IDLING) * LOST_S
    assert 10 * (from_rest.nox_g - free.nox_g) == pytest.approx(stop, rel=1e-3)


@pytest.mark.parametrize("flow", [1, 30, 400, 700])
def test_stops_at_a_light_are_those_of_queueing_theory_however_light_the_traffic(flow):
    """All who come in the red or before its queue has gone stop, the last few only in part."""
    delayed = 33 / 60 / (1 - flow / 1800)
    for_longer_than_a_stop = delayed * (1 - LOST_S / 33)
    totals = finish(for_ten_cycles(flow, cell_m=5))
    assert for_longer_than_a_stop < totals.stops / totals.exited < 1.01 * delayed


@pytest.mark.parametrize("flow", [50, 450, 750, 1000])  # the light passes 810
@pytest.mark.parametrize("preset", ["mixed", "sumo"])
def test_halving_the_cells_moves_nox_little(flow, preset):
    fleet = {"preset": preset}
    nox_g = np.array([finish(for_ten_cycles(flow, cell_m=m), fleet).nox_g for m in (20, 10, 5)])
    assert nox_g[1:] == pytest.approx(nox_g[:-1], rel=0.02)


@pytest.mark.parametrize(("road", "at_m"), [("in", 380), ("in", 340), ("out", 20)])
def test_splitting_a_road_in_its_queue_changes_nothing(road, at_m):
    whole = for_ten_cycles(750, cell_m=20)
    old = whole.network.roads[road]
    parts = [old.replace(id="first", end="K", length_m=at_m)]
    parts += [old.replace(start="K", length_m=400 - at_m)]
    split = whole.replace(
        nodes=[*whole.nodes, {"id": "K", "at": (0, 1)}],
        roads=[*parts, *(each for each in whole.roads if each is not old)],
    )
    assert finish(split).nox_g == pytest.approx(finish(whole).nox_g, rel=1e-6)


def test_nox_varies_smoothly_with_the_green():
    greens_s = np.arange(30, 32, 0.1).tolist()
    nox_g = [
        finish(for_ten_cycles(500, cell_m=20, signal=light(s, 60 - s))).nox_g for s in greens_s
    ]
    steps = np.diff(nox_g)
    assert steps == pytest.approx(steps.mean(), rel=0.3)


def test_a_turn_is_taken_slowly_and_a_stop_sign_stops_everybody():
    def nox_mg(movement, **junction):
        scenario = crossroads({movement: 36}, duration_s=1200, **junction)
        source = scenario.nodes[2].replace(source={"flow": [[0, 36], [100, 0]]})
        return 1000 * finish(scenario.with_parts([source])).nox_g

    stop = PULLING_AWAY - (CRUISING + IDLING) * LOST_S
    assert nox_mg("S>e") - nox_mg("S>n") == pytest.approx(stop * (1 - (20 / 50) ** 2), rel=0.01)
    signs = crossroads({"S>n": 100, "W>e": 100}, control="all_way_stop")
    results = [each.performance for each in evaluate(signs).at_nodes.movements]
    assert [each.stops for each in results if each.flow] == pytest.approx([1, 1], abs=0.03)


def test_each_movement_has_its_own_stops_under_either_emission_model():
    phases = [{"green": ["S"], "duration_s": 45}, {"green": ["W"], "duration_s": 15}]
    scenario = crossroads({"S>n": 60, "W>e": 60}, signal={"phases": phases})
    for each in (scenario, scenario.with_fleet("mixed")):
        stops = {m.movement.name: m.performance.stops for m in evaluate(each).at_nodes.movements}
        expected = [red_s / 60 / (1 - 60 / 1800) for red_s in (15, 45)]
        assert [stops["S>n"], stops["W>e"]] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_the_roads_and_a_restored_run_agree_with_the_totals(seed):
    run = Run(scenario_of(random_street_tables(seed) | {"fleet": {"preset": "mixed"}}))
    run.advance_to(run.clock.steps // 2)
    middle = run.checkpoint()
    assert (run.frame_at(run.time_s).emitted_g_per_h >= 0).all()
    totals, curve = run.finish(), run.curve()
    grams = [totals.nox_g, totals.co2_g, totals.pm_g, totals.fuel_g]
    assert curve.emitted_g_per_h[:, 1:] @ np.diff(curve.time_s) / 3600 == pytest.approx(grams)
    assert sum(road.fuel_g for road in totals.roads.values()) == pytest.approx(totals.fuel_g)
    run.restore(middle)
    assert run.finish() == totals


def test_the_map_adds_up_to_the_total_and_shows_the_pulling_away():
    run = Run(for_ten_cycles(500).replace(fleet=DIESEL))
    frames = [run.frame_at(run.time_of(step)) for step in range(1, run.clock.steps + 1)]
    by_cell_g = sum(frame.nox_g_per_h for frame in frames) * run.clock.step_s / 3600
    assert by_cell_g.sum() == pytest.approx(run.finish().nox_g, rel=0.01)
    assert by_cell_g[41] > 1.5 * by_cell_g[-1]
