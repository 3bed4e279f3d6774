import math

import pytest

import gsomviewer
from solver.edits import shaping
from solver.edits.drawing import draw_road, make_two_way, split_at
from solver.edits.fields import set_node, set_roads, set_table
from solver.edits.templates import blank
from solver.edits.topology import delete
from solver.errors import InputError
from solver.network.right_of_way import minor_roads
from solver.scenario.problems import find_problems
from tests.support.sketches import cross, drawn, paper_blank, road_id, ways, with_event


def test_one_road_runs_at_once():
    totals = gsomviewer.simulate(drawn([(0, 0), (500, 0)]))
    assert totals.entered == pytest.approx(400 * 600 / 3600)
    assert totals.exited > 0.9 * totals.entered


def test_crossing_streets_make_a_crossroads_with_no_u_turns():
    scenario = cross()
    network = scenario.network
    assert ways(scenario) == ["AC", "BC", "CA", "CB", "CD", "CE", "DC", "EC"]
    assert [node.id for node in scenario.nodes if node.source] == ["A", "B", "D", "E"]
    shares = network.shares(network.nodes["C"], network.roads[road_id(scenario, "AC")])
    assert shares[road_id(scenario, "CA")] == 0
    assert sorted(shares.values())[1:] == pytest.approx([1 / 3] * 3)
    assert find_problems(scenario) == []


def test_a_bridge_passes_over():
    scenario = draw_road(drawn([(-9, 0), (9, 0)]), [(0, -9), (0, 9)], two_way=False, bridge=True)
    assert ways(scenario) == ["AB", "CD"]


def test_drawing_over_a_street_adds_only_what_it_lacks():
    street = drawn([(0, 0), (100, 0)], [(100, 0), (200, 0)])
    assert drawn([(0, 0), (200, 0)], onto=street) == street
    assert ways(drawn([(0, 0), (200, 0)], two_way=True, onto=street)) == ["AB", "BA", "BC", "CB"]


def test_a_road_of_no_length_is_not_drawn_but_a_loop_is():
    assert drawn([(5, 5), (5, 5)]) == blank()
    assert ways(drawn([(0, 0), (90, 0), (90, 90), (0, 0)])) == ["AA"]


def test_extending_a_road_carries_its_source_exit_and_events_outwards():
    scenario = set_node(drawn([(0, 0), (100, 0)]), "A", source={"density": 30})
    scenario = with_event(set_node(scenario, "B", exit="neumann"), {"A.inflow": 10})
    scenario = drawn([(-100, 0), (0, 0)], [(100, 0), (200, 0)], onto=scenario)
    a, b, c, d = scenario.nodes
    assert (a.source, b.exit, c.source.density, d.exit) == (None, None, 30, "neumann")
    assert scenario.events[0].set == {"C.inflow": 10}


def test_a_new_way_out_gets_an_equal_share_and_the_old_keep_their_proportions():
    scenario = drawn([(-99, 0), (0, 0)], [(0, 0), (99, 0)], [(0, 0), (0, 99)])
    scenario = drawn([(0, 0), (0, -99)], onto=scenario.with_controls({"B.alpha": 0.75}))
    assert scenario.network.nodes["B"].turns["1"] == pytest.approx(
        {"2": 1 / 2, "3": 1 / 6, "4": 1 / 3}
    )


def test_a_third_approach_keeps_an_event_on_its_road():
    scenario = with_event(gsomviewer.load("merge"), {"J.beta": 0.2})
    scenario = drawn([(0, -3000), (0, 0)], onto=scenario)
    assert scenario.controls()["J.priority.4"] == pytest.approx(1 / 3)
    assert scenario.events[0].set == {"J.priority.2": 0.2}


@pytest.mark.parametrize("id", "12345678")
def test_splitting_a_road_leaves_the_roundabout_as_it_was(id):
    whole = with_event(gsomviewer.load("roundabout"), {"J1.beta": 0.9, f"{id}.speed": 50})
    line = whole.network.centre_line(whole.network.roads[id])
    middle = line[15] if len(line) > 2 else tuple((a + b) / 2 for a, b in zip(*line, strict=True))
    split = split_at(whole, middle)
    assert len(split.roads) == 9
    assert split.controls().items() >= whole.controls().items()
    assert split.events[0].set == {"J1.beta": 0.9, f"{id}.speed": 50, "9.speed": 50}
    before, after = gsomviewer.simulate(whole), gsomviewer.simulate(split)
    assert after.vehicle_hours == pytest.approx(before.vehicle_hours, rel=1e-9)


def test_splitting_shares_out_bends_and_initial_traffic():
    initial = [{"density": 10}, {"from_m": 50, "density": 20}, {"from_m": 250, "density": 30}]
    scenario = set_roads(drawn([(0, 0), (100, 0), (100, 100), (0, 100)]), ["1"], initial=initial)
    first, second = split_at(scenario, (100, 40)).roads
    assert (first.via, second.via) == (((100, 0),), ((100, 100),))
    assert [(s.from_m, s.density) for s in first.initial] == [(0, 10), (50, 20)]
    assert [(s.from_m, s.density) for s in second.initial] == [(0, 20), (110, 30)]


def test_both_sides_of_a_two_way_road_bend_together():
    scenario = make_two_way(drawn([(-100, 0), (100, 0)]), ["1"])
    assert make_two_way(scenario, ["1", "2"]) == scenario
    network, road = scenario.network, scenario.roads[0]
    bend_deg = shaping.arc_through(network, road, (0, -100))
    scenario = scenario.with_parts(shaping.bent(network, road, bend_deg=bend_deg))
    assert [road.bend_deg for road in scenario.roads] == [180, -180]
    assert scenario.lengths_m == pytest.approx([100 * math.pi] * 2)
    assert min(y for _, y in scenario.network.centre_line(scenario.roads[0])) == pytest.approx(-100)


def test_a_given_step_turns_automatic_rather_than_unstable_but_is_refused_if_typed():
    scenario = gsomviewer.load("merge")
    assert set_roads(scenario, ["1"], speed_kmh=80).simulation.step_s == 4
    assert set_roads(scenario, ["1"], speed_kmh=120).simulation.step_s is None
    assert set_table(scenario, "simulation", cell_m=10).simulation.step_s is None
    with pytest.raises(InputError, match="largest stable step"):
        set_table(scenario, "simulation", step_s=60)


def test_the_way_back_passes_a_two_way_roads_bends_in_reverse():
    line = [(0, 0), (100, 0), (100, 100), (200, 100)]
    straight = drawn([line[0], line[-1]], two_way=True)
    for scenario in (
        drawn(line, two_way=True),
        make_two_way(drawn(line), ["1"]),
        straight.with_parts(shaping.bent(straight.network, straight.roads[0], line[1:-1])),
    ):
        assert [scenario.network.centre_line(road) for road in scenario.roads] == [line, line[::-1]]


def test_streets_that_cross_get_right_of_way_and_merges_and_diverges_do_not():
    def control(scenario, id):
        return scenario.network.nodes[id].control

    network = cross().network
    assert control(cross(), "C") == "priority"
    assert {network.roads[id].start for id in minor_roads(network, network.nodes["C"])} == {
        "D",
        "E",
    }
    one_way = drawn([(-99, 0), (0, 0)], [(0, 0), (99, 0)])
    for line in ([(0, 99), (0, 0)], [(0, 0), (0, 99)]):
        assert control(drawn(line, onto=one_way), "B") == "none"
    assert control(cross(paper_blank()), "C") == "none"
    assert control(delete(cross(), ["D", "E"], []), "C") == "none"
    chosen = set_node(cross(), "C", control="none")
    assert control(drawn([(0, 0), (150, 150)], two_way=True, onto=chosen), "C") == "none"
