import pytest

import gsomviewer
from solver.edits import templates
from solver.network.movements import Movement, turn_word, used_movements
from solver.network.right_of_way import right_of_way
from solver.scenario.problems import find_problems
from solver.signals.loads import design_flows


@pytest.mark.parametrize("name", templates.TEMPLATES)
def test_every_template_runs_with_no_problem_and_no_queue_outside(name):
    scenario = templates.TEMPLATES[name]()
    totals = gsomviewer.simulate(scenario)
    assert (scenario.name, find_problems(scenario)) == (name, [])
    assert scenario.model.kind == "triangular"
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


@pytest.mark.parametrize("keep_left", [False, True])
def test_a_roundabouts_entries_give_way_to_the_ring_and_to_nothing_else(keep_left):
    network = templates.roundabout(keep_left=keep_left).network
    node = network.nodes["J1"]
    (circling, entry), (onward, _) = network.incoming["J1"], network.outgoing["J1"]
    rules, used = right_of_way(network, node), used_movements(network, node)
    assert {m: [foe for foe in rules[m].to if foe in used] for m in used if m in rules} == {
        (entry.id, onward.id): [(circling.id, onward.id)]
    }
    # Of four arms' equal flows, two thirds of one's and a third of another's pass each entry.
    assert design_flows(network, 600).movements[circling.id, onward.id] == pytest.approx(550)


@pytest.mark.parametrize(("keep_left", "side", "word"), [(False, 0, "left"), (True, -1, "right")])
def test_pockets_are_for_the_turn_across_oncoming_traffic(keep_left, side, word):
    scenario = templates.crossroads_with_pockets(pocket_m=45, keep_left=keep_left)
    assert find_problems(scenario) == []
    for road in scenario.network.incoming["J1"]:
        pocket = road.lane_groups[side]
        turns = [turn_word(scenario.network, Movement(road.id, id)) for id in pocket.to]
        assert (pocket.length_m, turns) == (45, [word])
