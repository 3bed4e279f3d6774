import pytest

import gsomviewer
from solver.edits import templates
from solver.scenario.controls import find_control
from solver.search import Axis, Goal, Study
from solver.search.first_offer import offered_axes, offered_objective
from solver.signals import timing
from tests.support.controllers import on_one_controller
from tests.support.searches import finished


def names(scenario, selected=()):
    return [axis.name for axis in offered_axes(scenario, selected, 100)]


@pytest.mark.parametrize("template", ["road", "ring_road", "merge", "diverge", "corridor", "grid"])
@pytest.mark.parametrize("max_runs", [1, 30])
def test_every_template_is_offered_a_small_search_that_runs(template, max_runs):
    scenario = getattr(templates, template)()
    scenario = scenario.replace(simulation=scenario.simulation.replace(duration_s=60))
    axes = tuple(offered_axes(scenario, (), max_runs))
    asked = Study(scenario, axes, Goal.of(scenario, offered_objective(scenario, axes)))
    assert 2 <= asked.runs <= max(max_runs, 16)
    assert finished(asked).results.runs.size == asked.runs


def test_the_selection_comes_first_and_an_empty_scenario_has_no_offer():
    assert names(gsomviewer.load("roundabout")) == ["J1.beta", "J3.beta"]
    assert names(gsomviewer.load("roundabout"), ["J3"]) == ["J3.beta"]
    assert names(gsomviewer.load("roundabout-signals"), ["J3"]) == ["J3.phase1", "J3.phase2"]
    assert names(templates.blank()) == []


def test_a_shared_cycle_is_kept_and_a_controller_is_tied():
    scenario = templates.corridor(3)
    first, second, _ = [node for node in scenario.nodes if node.signal]
    assert names(scenario, [first.id]) == [f"{first.id}.offset", f"{first.id}.split"]
    joined = on_one_controller(scenario, first.id, second.id)
    assert names(joined, [first.id]) == [f"{first.id}.offset", f"{first.id}.split"]
    assert joined.with_controls({f"{first.id}.offset": 9}).controls()[f"{second.id}.offset"] == 9


@pytest.fixture
def lopsided():
    phases = [
        {"green": ["1"], "duration_s": 60, "amber_s": 3, "min_green_s": 12},
        {"green": ["2"], "duration_s": 10, "amber_s": 3},
    ]
    scenario = gsomviewer.load("merge-signal")
    return scenario.with_parts([scenario.network.nodes["J"].replace(signal={"phases": phases})])


@pytest.mark.parametrize(
    ("name", "start"), [("J.cycle", 6 + 35), ("J.split", 0.18), ("J.phase1", 12)]
)
def test_no_usual_range_cuts_a_green_too_short(lopsided, name, start):
    axis = Axis.usual(find_control(lopsided.network, name))
    assert axis.start == start
    for value in (axis.start, axis.stop):
        signal = lopsided.with_controls({name: value}).network.nodes["J"].signal
        assert not timing.short_greens(signal)


def test_a_best_plan_with_too_short_a_green_is_warned_of(lopsided):
    notes = gsomviewer.search(lopsided, {"J.phase2": (2, 3, 1)}).notes
    assert any("unsafe: phase 2 at J" in note and "minimum of 5 s" in note for note in notes)
    assert "unsafe" not in str(gsomviewer.search(lopsided, {"J.phase2": (5, 6, 1)}).notes)
    paper = gsomviewer.load("merge-signal")  # no clearance time
    assert "unsafe" not in str(gsomviewer.search(paper, {"J.phase2": (2, 3, 1)}).notes)
