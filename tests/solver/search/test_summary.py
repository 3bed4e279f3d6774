import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gsomviewer
from solver.edits import templates
from solver.errors import InputError
from solver.schema import Objective
from solver.search import Goal, Runs, SearchedSetting, summarise
from solver.search.ranking import best_along, pareto_front, slice_through
from solver.search.runs import TOTALS
from solver.search.summary import compare, kept_out
from solver.search.variants import contested_junctions, priorities_and_lights, with_lights
from tests.support.searches import finished, study


def test_new_weights_rank_the_kept_runs_as_a_new_search_would():
    asked = study("merge", "J.beta=0:1:0.02")
    weights = Objective(emission_weight=100)
    reranked = summarise(search := finished(asked), Goal("F", weights)).best.setting
    anew = gsomviewer.search(asked.scenario.replace(objective=weights), {"J.beta": (0, 1, 0.02)})
    assert reranked == anew.best != summarise(search, asked.goal).best.setting


def test_a_flat_objective_keeps_the_current_setting():
    light = gsomviewer.load("roundabout").with_controls({"west.inflow": 15, "east.inflow": 15})
    asked = study(light, "J1.beta=0:1:0.25", "J3.beta=0:1:0.25")
    summary = summarise(finished(asked), asked.goal)
    assert summary.is_flat
    assert summary.best.setting == pytest.approx({"J1.beta": 0.34, "J3.beta": 0.69})
    assert "flat" in summary.text


def test_a_control_that_changes_nothing_stays_where_it_is():
    asked = study("merge", "J.beta=0:1:0.02", "J.strict=0:1:1")
    assert summarise(finished(asked), asked.goal).best.setting == {"J.beta": 0.64, "J.strict": 1}


@pytest.mark.parametrize(("objective", "warns"), [("F_E", True), ("F", False)])
def test_a_plan_that_wins_by_closing_a_road_is_warned_of(objective, warns):
    asked = study("merge", "J.beta=0:1:0.02", objective=objective)
    summary = summarise(finished(asked), asked.goal)
    assert (summary.best.setting["J.beta"] == 0) == warns
    assert any("keeps vehicles out" in warning for warning in summary.warnings) == warns


def test_a_plan_that_wins_beyond_the_emission_model_is_warned_of():
    found = gsomviewer.search(
        gsomviewer.load("roundabout"), {"3.speed": (70, 130, 60)}, objective="nox_g"
    )
    assert found.best == {"3.speed": 130}
    assert "NOx is too low on road 3" in found.notes[0]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1))
def test_the_front_is_the_runs_that_none_beats(pairs):
    totals = np.zeros(len(pairs), TOTALS)
    totals["delay_hours"], totals["nox_g"] = zip(*pairs, strict=True)
    front = pareto_front(Runs(np.arange(len(pairs))[:, None], totals))
    unbeaten = {
        a for a in pairs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)
    }
    assert front.totals[["delay_hours", "nox_g"]].tolist() == sorted(unbeaten)


@pytest.mark.parametrize("name", ["roundabout", "roundabout-signals"])
def test_variants_are_the_same_network_with_priorities_and_with_lights(name):
    scenario = gsomviewer.load(name)
    junctions = contested_junctions(scenario)
    priorities, lights = (
        r.study for r in priorities_and_lights(scenario, Goal.of(scenario), junctions, 0, 10_000)
    )
    assert (list(priorities.controls), priorities.method) == (["J1.beta", "J3.beta"], "grid")
    assert not any(node.signal for node in priorities.scenario.nodes)
    paper = {"J1.phase1": 69, "J1.phase2": 29, "J3.phase1": 27, "J3.phase2": 44}
    assert (list(lights.controls), lights.method) == (list(paper), "global")
    totals = gsomviewer.simulate(lights.scenario.with_controls(paper))
    assert totals.nox_g == pytest.approx(976.15, rel=2e-3)


def test_taking_lights_away_drops_only_the_events_that_retime_them():
    events = [{"time_s": 9, "set": {"J.phase1": 20, "west.inflow": 5}}]
    scenario = gsomviewer.load("merge-signal").replace(events=events)
    priorities, _ = priorities_and_lights(scenario, Goal.of(scenario), ["J"], 0, 100)
    assert [event.set for event in priorities.study.scenario.events] == [{"west.inflow": 5}]


def test_only_junctions_where_roads_merge_are_compared():
    scenario = gsomviewer.load("roundabout")
    assert contested_junctions(scenario, ["J2", "J3"]) == ["J3"]
    with pytest.raises(InputError, match="nothing to compare"):
        priorities_and_lights(scenario, Goal.of(scenario), [], 0, 100)


def test_an_event_that_overrides_the_plan_is_warned_of():
    scenario = gsomviewer.load("merge").replace(events=[{"time_s": 90, "set": {"J.beta": 0.5}}])
    asked = study(scenario, "J.beta=0:1:0.5")
    summary = summarise(finished(asked), asked.goal)
    assert any("J is recorded at 90 s" in text for text in summary.warnings)


def totals_with(**given):
    totals = np.zeros(len(next(iter(given.values()))), TOTALS)
    for key, values in given.items():
        totals[key] = values
    return totals


def test_slices_are_in_order_and_the_dots_are_the_best_at_each_value():
    points = np.array([[1, 0], [0, 0], [0, 1], [1, 1]])
    runs = Runs(points, totals_with(nox_g=[1, 4, 3, 2]))
    assert slice_through(runs, points[0], 0).points.tolist() == [[0, 0], [1, 0]]
    assert best_along(runs, Goal("nox_g", Objective()), 0).points.tolist() == [[0, 1], [1, 0]]


def test_plans_are_compared_by_both_weights_and_against_the_other_plan():
    new, old = (SearchedSetting({}, totals) for totals in totals_with(F_E=[1, 1], F_T=[1, 2]))
    goal = Goal("F", Objective(emission_weight=2, time_weight=3))
    assert compare(goal, "New", new, "old", old) == "New gives 37.50 % less F than old."


def test_a_plan_that_holds_vehicles_on_the_network_is_warned_of():
    new, old = (SearchedSetting({}, t) for t in totals_with(entered=[200, 200], exited=[150, 200]))
    assert "holds vehicles back: 50 fewer" in kept_out("It", new, old)[0]
    assert not kept_out("It", old, new)


def test_equal_runs_that_differ_from_the_current_setting_are_not_flat():
    closed = gsomviewer.load("merge").with_controls({"J.beta": 0.0, "J.strict": 1})
    asked = study(closed, "J.beta=0.64:0.6400001:1")
    assert not summarise(finished(asked), asked.goal).is_flat


def test_lights_are_adaptive_and_three_priorities_are_two_ranges():
    strict = gsomviewer.load("merge").with_controls({"J.strict": 1})
    assert with_lights(strict, ["J"]).network.nodes["J"].rule == "adaptive"
    scenario = templates.crossroads()
    ids = contested_junctions(scenario)
    priorities, _ = priorities_and_lights(scenario, Goal.of(scenario), ids, 0, 100)
    assert len(priorities.study.axes) == len(scenario.network.incoming[ids[0]]) - 1
