import pytest

import gsomviewer
from solver.edits import templates
from solver.scenario.problems import find_problems


@pytest.mark.parametrize("name", templates.TEMPLATES)
def test_every_template_runs_with_no_problem_and_no_queue_outside(name):
    scenario = templates.TEMPLATES[name]()
    totals = gsomviewer.simulate(scenario)
    assert (scenario.name, find_problems(scenario)) == (name, [])
    assert totals.vehicle_km > 0
    assert totals.waiting == pytest.approx(0, abs=1e-6)
    assert totals.initial + totals.entered == pytest.approx(totals.exited + totals.on_network)


@pytest.mark.parametrize("arms", [2, 3, 7])
@pytest.mark.parametrize("keep_left", [False, True])
def test_a_roundabout_is_a_circle_that_turns_the_local_way(arms, keep_left):
    scenario = templates.roundabout(arms, radius_m=50, keep_left=keep_left)
    assert len(scenario.roads) == 3 * arms
    for road in scenario.roads[:arms]:
        line = [complex(*point) for point in scenario.network.centre_line(road)]
        assert [abs(point) for point in line] == pytest.approx([50] * len(line), abs=0.01)
        assert ((line[1] / line[0]).imag < 0) == keep_left


def test_the_green_wave_lowers_the_delay_to_the_east():
    def delay_hours(green_wave):
        scenario = templates.corridor(green_wave=green_wave, side_flow=0)
        return gsomviewer.simulate(scenario.with_controls({"E1.inflow": 0})).delay_hours

    assert delay_hours(True) < 0.6 * delay_hours(False)
