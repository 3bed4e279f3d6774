import pytest

import gsomviewer
from solver.edits import signals, templates
from solver.edits.fields import set_node, set_roads
from solver.scenario.problems import find_problems
from tests.support.sketches import cross, drawn, road_id, with_event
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
    assert only_problem(with_event(templates.road(), {"1.speed": 120}))[1] == ["1"]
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
