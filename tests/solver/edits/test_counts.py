"""Counts and provenance follow their roads through edits."""

import pytest

from solver.edits import copying, templates, topology
from solver.edits.drawing import split_at
from solver.scenario.file import parse_scenario, scenario_text
from solver.schema import Provenance
from tests.support.counts import CROSS

OSM = Provenance(kind="openstreetmap", file="town.osm", credit="© OpenStreetMap contributors")
FLOWS = {("sin", "nout"): 400, ("sin", "wout"): 40, ("win", None): 90, ("eout", None): 70}
SURVEY = {"flows": [{"road": a, "onto": b, "veh_h": [flow]} for (a, b), flow in FLOWS.items()]}
COUNTED = CROSS.replace(counts=[SURVEY], provenance=[OSM])


def flows(scenario):
    (survey,) = scenario.counts
    return {(count.road, count.onto): count.veh_h[0] for count in survey.flows}


def test_counts_follow_roads_that_swap_their_ids():
    renamed = topology.rename(COUNTED, {"J": "K"}, {"sin": "nout", "nout": "sin"})
    assert flows(renamed) == {
        ("nout", "sin"): 400,
        ("nout", "wout"): 40,
        ("win", None): 90,
        ("eout", None): 70,
    }


def test_on_a_split_road_a_count_stays_where_it_was_measured():
    scenario = COUNTED
    for at in ((0, -200), (0, 200), (-200, 0), (200, 0)):  # the new nodes A, B, C and D
        scenario = split_at(scenario, at)
    ends = {road.id: (road.start, road.end) for road in scenario.roads}
    assert {(ends[a], ends.get(b)): flow for (a, b), flow in flows(scenario).items()} == {
        (("A", "J"), ("J", "B")): 400,
        (("A", "J"), ("J", "C")): 40,
        (("west", "C"), None): 90,
        (("D", "east"), None): 70,
    }


@pytest.mark.parametrize("edit", [topology.reverse, lambda s, ids: topology.delete(s, [], ids)])
def test_a_count_goes_with_its_road_and_the_others_stay(edit):
    assert sorted(flows(edit(COUNTED, ["wout"])).values()) == [70, 90, 400]
    assert edit(COUNTED, ["sin", "win", "eout"]).counts == ()


def test_counts_and_credit_are_pasted_with_their_roads():
    clipboard = scenario_text(copying.excerpt(COUNTED, [], ["sin", "nout"]))
    other = copying.paste(templates.blank(), parse_scenario(clipboard), 0)
    assert (flows(other), other.provenance) == ({("sin", "nout"): 400}, (OSM,))
    twice = copying.paste(COUNTED, parse_scenario(clipboard), 2000)
    assert (flows(twice), twice.provenance) == (FLOWS | {("2", "1"): 400}, (OSM,))
