import pytest

import gsomviewer
from solver.edits import signals, templates
from solver.edits.approach_lanes import add_pocket
from solver.edits.fields import set_node, set_roads
from solver.network.movements import Movement
from solver.scenario.problems import find_problems
from solver.signals.lights import Light
from solver.signals.plans import Pattern
from tests.support.sketches import cross, drawn, movement, paper_blank, road_id, with_event
from tests.support.small_networks import junction


def only_problem(scenario):
    (problem,) = find_problems(scenario)
    return problem.message, [part.id for part in problem.parts]


@pytest.mark.parametrize("name", ["merge", "merge-signal", "roundabout", "roundabout-signals"])
def test_the_papers_networks_have_none(name):
    assert find_problems(gsomviewer.load(name)) == []


def test_a_road_that_is_never_green():
    scenario = signals.add_signals(cross(), ["C"])
    id = road_id(scenario, "AC")
    scenario = signals.toggle_green(scenario, "C", 0, id)
    assert only_problem(scenario) == (f"The signal at C is never green for road {id}.", ["C"])


def test_a_green_of_no_length_is_no_green():
    scenario = gsomviewer.load("merge-signal").with_controls({"J.phase1": 0})
    assert "never green for road 1" in only_problem(scenario)[0]


def test_traffic_with_no_way_out():
    scenario = gsomviewer.load("roundabout").with_controls({"J2.alpha": 0, "J4.alpha": 0})
    message, ids = only_problem(scenario)
    assert message == "Traffic has no way out from road 1, road 2, road 4 and 3 more."
    assert ids == ["1", "2", "4", "5", "6", "8"]


def test_a_closed_ring_is_meant_to_keep_its_traffic():
    assert find_problems(templates.ring_road()) == []
    empty = set_roads(templates.ring_road(), "1234", initial=[])
    assert only_problem(empty)[0].startswith("There is no traffic")


def test_short_roads_say_how_much_length_is_added():
    message, ids = only_problem(drawn([(0, 0), (5, 0)], [(5, 0), (25, 0)], [(25, 0), (37, 0)]))
    assert message.startswith("2 roads are shorter than a cell of 20 m")
    assert ("adds 23 m" in message, ids) == (True, ["1", "3"])


def test_roads_that_nothing_feeds():
    fork = drawn([(0, 0), (99, 0)], [(0, 0), (0, 99)])
    assert only_problem(fork) == ("No traffic starts from A. Draw a road into it.", ["A"])
    assert find_problems(set_roads(fork, ["1"], initial={"density": 20})) == []
    assert "Give it a source" in only_problem(set_node(templates.road(), "in", source=None))[0]


def test_a_strict_priority_of_zero():
    scenario = gsomviewer.load("merge").with_controls({"J.beta": 0, "J.strict": 1})
    assert "closes road 2" in only_problem(scenario)[0]


def test_events_can_make_a_road_too_fast_or_come_too_late():
    assert only_problem(with_event(templates.road().with_fleet("paper"), {"1.speed": 120}))[1] == [
        "1"
    ]
    late = with_event(templates.road(), {"1.speed": 30}, time_s=601)
    assert only_problem(late) == ("1 recorded change comes after the end of the run, at 600 s.", [])


def test_a_street_of_several_roads_is_named_once():
    scenario = junction([{"flow": 100}] * 2, ["free"])
    short = [road.replace(name="Lacy Street", length_m=30) for road in scenario.roads]
    (problem,) = find_problems(scenario.with_parts(short))
    assert problem.message.startswith("3 roads") and problem.message.count("Lacy Street") == 1


def test_a_road_that_an_event_closes_for_good():
    closed = with_event(gsomviewer.load("merge-signal"), {"J.phase1": 0}, time_s=100)
    assert only_problem(closed)[0] == "From 100 s, the signal at J is never green for road 1."
    reopened = [*closed.events, {"time_s": 200, "set": {"J.phase1": 5}}]
    assert find_problems(closed.replace(events=reopened)) == []


def lit():
    return signals.add_signals(cross(), ["C"])


def test_a_phase_that_protects_a_turn_and_the_traffic_that_it_crosses():
    left, through = movement(lit(), "ACE"), movement(lit(), "BCA")
    scenario = signals.set_light(lit(), "C", 0, left, Light.GREEN)
    message, ids = only_problem(scenario)
    assert message.startswith(f"Phase 1 at C protects both road {left.road} to road {left.onto}")
    assert (f"road {through.road} to road {through.onto}" in message, ids) == (True, ["C"])
    assert (
        find_problems(set_node(scenario, "C", give_way={left.name: {"to": [through.road]}})) == []
    )


def test_the_papers_kind_of_signal_has_no_conflicts_until_it_names_a_movement():
    scenario = signals.add_signals(cross(paper_blank()), ["C"])
    assert find_problems(scenario) == []
    scenario = signals.set_light(scenario, "C", 0, movement(scenario, "ACE"), Light.PERMITTED)
    assert [problem.message[:7] for problem in find_problems(scenario)] == ["Phase 1", "Phase 3"]


def test_two_roads_may_merge_on_one_green_if_each_has_its_lane():
    scenario = signals.toggle_green(templates.merge(signals=True), "J", 0, "2")
    scenario = signals.set_light(scenario, "J", 0, Movement("2", "3"), Light.GREEN)
    assert "protects both" in only_problem(scenario)[0]
    assert find_problems(set_roads(scenario, ["3"], lanes=2)) == []


def test_a_green_under_its_minimum_from_the_start_or_by_an_event():
    short = lit().with_controls({"C.phase2": 6})
    assert only_problem(short)[0] == "Phase 2 at C lasts 6 s, under its minimum of 7 s."
    assert find_problems(signals.set_phase(short, "C", 1, min_green_s=None)) == []
    shorter = signals.set_phase(short, "C", 1, min_green_s=2, duration_s=4)
    assert only_problem(shorter)[0].endswith("minimum of 5 s.")
    leading = signals.use_pattern(lit(), "C", Pattern.LEADING_TURNS).with_controls({"C.phase1": 3})
    assert only_problem(leading)[0].startswith("Phase 1 at C lasts 3 s")
    assert find_problems(signals.set_phase(leading, "C", 0, min_green_s=3)) == []
    for_a_while = with_event(with_event(lit(), {"C.phase1": 3}), {"C.phase1": 30}, time_s=200)
    assert only_problem(for_a_while)[0].startswith("From 100 s, phase 1 at C lasts 3 s")
    assert find_problems(gsomviewer.load("merge-signal").with_controls({"J.phase1": 2})) == []


def test_a_movement_that_is_never_green_matters_only_if_it_is_used():
    left, through = movement(lit(), "ACE"), movement(lit(), "ACB")
    scenario = signals.set_light(lit(), "C", 0, left, Light.RED)
    assert only_problem(scenario)[0].endswith(f"green for road {left.road} to road {left.onto}.")
    assert find_problems(set_node(scenario, "C", turns={left.road: {through.onto: 1}})) == []


def test_a_pocket_that_no_traffic_uses():
    left, through = movement(cross(), "ACE"), movement(cross(), "ACB")
    scenario = add_pocket(cross(), left.road, "left")
    assert only_problem(set_node(scenario, "C", turns={left.road: {through.onto: 1}})) == (
        f"No traffic uses the pocket from road {left.road} to road {left.onto}.",
        [left.road],
    )


def test_a_give_way_loop_is_named_and_still_runs():
    major, minor = movement(cross(), "ACB"), movement(cross(), "DCE")
    scenario = set_node(cross(), "C", give_way={major.name: {"to": [minor.name]}})
    message, _ = only_problem(scenario)
    assert "in a loop" in message and f"road {minor.road} to road {minor.onto}" in message
    assert gsomviewer.simulate(scenario).exited > 50
    assert find_problems(signals.add_signals(scenario, ["C"])) == []


def test_a_saturation_flow_that_a_slow_road_cannot_reach():
    # With the shortest gap, a car passes every 0.7 s + 7.52 m / 2.78 m/s.
    message, _ = only_problem(set_roads(templates.road(), ["1"], speed_kmh=10))
    assert message.endswith("At 10 km/h a lane carries 1,057 veh/h, not 1,800.")


def test_signals_of_one_controller_whose_timings_differ():
    scenario = templates.corridor(2, green_wave=False)
    for id in ("J1", "J2"):
        signal = scenario.network.nodes[id].signal
        scenario = set_node(scenario, id, signal=signal.replace(source_id="tl"))
    assert find_problems(scenario.with_controls({"J2.offset": 60})) == []
    for change in ({"J2.offset": 5}, {"J2.split": 0.6}):
        assert only_problem(scenario.with_controls(change))[1] == ["J1", "J2"]


def test_trips_and_later_shares_are_ways_in_and_out():
    ring = set_roads(templates.ring_road(), "1234", initial=[])
    assert find_problems(set_roads(ring, "1", trips_start=100, trips_end=0.5)) == []
    trapped = gsomviewer.load("roundabout").with_controls({"J2.alpha": 0, "J4.alpha": 0})
    assert find_problems(set_roads(trapped, "2", trips_end=0.1)) == []
    turns = {"2": {"3": [[0, 0], [60, 1]], "4": [[0, 1], [60, 0]]}}
    assert find_problems(set_node(trapped, "J2", turns=turns)) == []
