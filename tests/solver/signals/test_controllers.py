"""One controller for several nodes: its file, its controls, its events and its edits."""

from pathlib import Path

import numpy as np
import pytest

import gsomviewer
from solver.edits import copying, signals, templates, topology
from solver.edits.drawing import draw_road, split_at
from solver.errors import InputError
from solver.reference import ReferenceRun
from solver.scenario.file import parse_scenario, scenario_text
from solver.scenario.problems import find_problems
from solver.search.goal import Goal
from solver.search.variants import priorities_and_lights
from solver.signals.controllers import controllers
from solver.signals.lights import Light, phase_lights
from solver.simulation import Run
from tests.support.controllers import in_rings, movements_by_code, on_one_controller

TEXT = (Path(__file__).parents[2] / "fixtures/format-3.toml").read_text("utf-8")
SCENARIO = parse_scenario(TEXT).replace(events=[])


def greens_s(scenario, node_id):
    return [phase.duration_s for phase in scenario.network.nodes[node_id].signal.phases]


def moving(scenario, node_id):
    return [phase.moving for phase in scenario.network.nodes[node_id].signal.phases]


def node_ids(scenario):
    return [each.node_ids for each in controllers(scenario.network)]


def as_format_2(scenario):
    """Each node's lights as a signal of its own, with one id for K and L."""
    nodes = [node.replace(controller=None) for node in scenario.nodes]
    nodes = [
        n.replace(signal=n.signal.replace(source_id="7")) if n.id in "KL" else n for n in nodes
    ]
    return scenario.replace(nodes=nodes)


def test_each_node_gets_its_own_part_of_the_lights():
    assert node_ids(SCENARIO) == [("J",), ("K", "L")]
    assert moving(SCENARIO, "K") == [("e1",), (), ("e1",)]
    assert moving(SCENARIO, "L") == [("e2",), ("e2",), ()]
    assert parse_scenario(scenario_text(parse_scenario(TEXT))) == parse_scenario(TEXT)


@pytest.mark.parametrize("ids", ["K", "L", "KL"])
def test_a_cycle_set_at_any_node_stretches_the_greens_of_all(ids):
    """Each node has a stage that is all red for it, but which is the other's green."""
    changed = SCENARIO.with_controls({f"{id}.cycle": 111 for id in ids})
    assert greens_s(changed, "K") == greens_s(changed, "L") == [60, 20, 22]


def test_controls_at_two_nodes_apply_in_the_order_given():
    changed = SCENARIO.with_controls({"K.phase2": 40, "L.cycle": 171, "K.phase1": 7})
    assert greens_s(changed, "K") == greens_s(changed, "L") == [7, 80, 22]


def test_a_recorded_timing_reaches_every_node_at_one_time():
    scenario = SCENARIO.replace(events=[{"time_s": 10, "set": {"L.phase2": 25}}])
    for id in "KL":
        *_, (from_s, node) = scenario.timeline.as_run(scenario.network.nodes[id])
        assert (from_s, node.signal.cycle_s, node.signal.offset_s) == (38, 75, 5)


def test_a_nodes_lights_cannot_be_retimed_behind_its_controller():
    node = SCENARIO.network.nodes["K"]
    with pytest.raises(InputError, match="set by the controller of K, L"):
        SCENARIO.with_parts([node.replace(signal=node.signal.replace(offset_s=9))])


@pytest.mark.parametrize("control", ["actuated", "max_pressure"])
def test_nodes_that_respond_to_traffic_stay_in_step(control):
    scenario = templates.corridor(2).with_controls(
        {"N2.inflow": 900, "N1.inflow": 0, "S1.inflow": 0}
    )
    scenario = scenario.replace(simulation=scenario.simulation.replace(duration_s=150))
    scenario = signals.set_signal(on_one_controller(scenario, "J1", "J2"), "J2", control=control)
    places = [list(scenario.network.nodes).index(id) for id in ("J1", "J2")]
    run = Run(scenario)
    lags_s = np.array([run.frame_at(time_s).signal_lag_s[places] for time_s in range(0, 150, 10)])
    assert lags_s[-1, 0] > 10 and (lags_s[:, 0] == lags_s[:, 1]).all()
    expected = ReferenceRun(scenario).finish().delay_hours
    assert gsomviewer.simulate(scenario).delay_hours == pytest.approx(expected, rel=1e-6)


def test_signals_of_format_2_with_one_id_and_timing_open_as_one_controller():
    old = as_format_2(SCENARIO)
    opened = parse_scenario(scenario_text(old).replace("format = 3", "format = 2"))
    assert node_ids(opened) == [("J",), ("K", "L")]
    assert list(opened.controls()) == list(old.controls())
    assert gsomviewer.simulate(opened) == gsomviewer.simulate(old)


@pytest.mark.parametrize(
    "parted",
    [
        lambda old: old.with_controls({"K.phase1": 31}),
        lambda old: old.replace(events=[{"time_s": 9, "set": {"K.offset": 1}}]),
        lambda old: signals.set_signal(
            signals.set_signal(old, "K", control="actuated"), "L", control="actuated"
        ),
    ],
    ids=["other times", "an event", "responsive"],
)
def test_those_that_ran_apart_stay_apart_until_they_are_timed_as_one(parted):
    old = parted(as_format_2(SCENARIO))
    opened = parse_scenario(scenario_text(old))
    assert opened == old and node_ids(opened) == [("J",), ("K",), ("L",)]
    joined = signals.time_as_one(opened, "L")
    assert node_ids(joined) == [("J",), ("K", "L")] and greens_s(joined, "K") == [30, 10, 11]
    assert not any("imported as one" in problem.message for problem in find_problems(joined))


def test_stages_are_added_moved_and_removed_at_every_node():
    scenario = SCENARIO.replace(events=[{"time_s": 9, "set": {"K.phase3": 20}}])
    swapped = signals.swap_phases(scenario, "L", 0, 2)
    assert (greens_s(swapped, "K"), swapped.events[0].set) == ([11, 10, 30], {"K.phase1": 20})
    assert moving(signals.remove_phase(scenario, "K", 1), "L") == [("e2",), ()]
    assert moving(signals.add_phase(scenario, "K"), "L") == [("e2",), ("e2",), (), ()]


def test_changing_a_light_at_one_node_leaves_the_others():
    changed = signals.toggle_green(SCENARIO, "K", 0, "e1")
    assert (moving(changed, "K"), moving(changed, "L")) == (
        [(), (), ("e1",)],
        moving(SCENARIO, "L"),
    )


def test_renaming_and_splitting_keep_a_controller_whole():
    changed = topology.rename(SCENARIO, {"K": "Kay", "J": "Jay"}, {"e1": "one", "s": "side"})
    changed = split_at(changed, (100, 0))
    rings, stages = controllers(changed.network)
    assert (rings.node_ids, stages.node_ids) == (("Jay",), ("Kay", "L"))
    assert rings.rings.on_red == ("side>one",) and rings.rings.numbers == [2, 4, 8]
    assert moving(changed, "Kay")[0] == (changed.network.incoming["Kay"][0].id,)


def test_the_last_node_keeps_the_timing_and_the_events_as_a_lone_signal():
    scenario = SCENARIO.replace(events=[{"time_s": 9, "set": {"L.phase1": 20}}])
    for changed in (signals.remove_signal(scenario, "L"), topology.delete(scenario, ["L"], [])):
        assert changed.network.nodes["K"].controller is None
        assert (greens_s(changed, "K"), changed.events[0].set) == ([30, 10, 11], {"K.phase1": 20})


def test_a_pasted_copy_has_controllers_of_its_own():
    pasted = copying.paste(SCENARIO, copying.excerpt(SCENARIO, ["J", "K", "L"], []), 500j)
    assert [len(ids) for ids in node_ids(pasted)] == [1, 2, 1, 2]
    changed = pasted.with_controls({f"{node_ids(pasted)[3][0]}.cycle": 90})
    assert [each.plan.cycle_s for each in controllers(changed.network)] == pytest.approx(
        [60, 60, 60, 90]
    )


def test_a_new_approach_gets_a_stage_or_under_rings_is_reported_as_never_green():
    changed = draw_road(SCENARIO, [(200, 150), (200, 0)], two_way=False)
    new_id = changed.roads[-1].id
    assert moving(changed, "K")[3] == (new_id,) and greens_s(changed, "L")[:3] == [30, 10, 11]
    scenario = in_rings()
    at = scenario.network.nodes["J1"].at
    changed = draw_road(scenario, [(at[0] + 150, at[1] + 150), at], two_way=False)
    assert any("never green for road 9" in problem.message for problem in find_problems(changed))


def test_a_leg_drawn_into_rings_joins_the_phase_that_it_faces_and_conflicts_with_nothing():
    crossroads = templates.crossroads()
    ends = [crossroads.network.nodes[id].at for id in ("N1", "J1")]
    rows = [(2, 1, 1, "EBT EBR"), (6, 2, 1, "WBT"), (4, 1, 2, "NBL NBR")]
    scenario = in_rings([(*row, 20, 3, 2) for row in rows], topology.delete(crossroads, ["N1"], []))
    changed = draw_road(scenario, ends, two_way=True)
    codes, node = movements_by_code(changed), changed.network.nodes["J1"]
    second, _, fourth = (
        phase_lights(changed.network, node, p) for p in node.controller.rings.phases
    )
    assert (second[codes["EBL"]], fourth[codes["SBT"]]) == (Light.PERMITTED, Light.GREEN)
    assert not any("conflict" in problem.message for problem in find_problems(changed))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'nodes = ["K", "L"]',
            'nodes = ["K", "M"]',
            r'controllers\[2\].nodes: there is no node "M"',
        ),
        ('nodes = ["K", "L"]', 'nodes = ["K", "L", "J"]', 'node "J" is listed twice'),
        ('nodes = ["K", "L"]', "nodes = []", "at least one node"),
        (
            'nodes = ["K", "L"]',
            'nodes = ["K"]',
            r'stages.phases\[1\].green: there is no road or movement "e2"',
        ),
        (
            'id = "K"',
            'id = "K"\nsignal = { phases = [{ duration_s = 9 }] }',
            '"K" has a signal of its own',
        ),
        (
            'id = "K"',
            'id = "K"\ncontroller = "7"',
            r"controller is not a known key.*\[\[controllers\]\]",
        ),
        ("[[controllers]]", "[[controlers]]", 'Did you mean "controllers"'),
        (
            "duration_s = 21",
            "duration_s = 22",
            "in barrier 2, ring 1 takes 25 s and ring 2 takes 26 s",
        ),
        ("number = 8", "number = 4", "two phases have the number 4"),
        ("coordinated = [2]", "coordinated = [6]", "coordinated names phase 6"),
        ("coordinated = [2]", 'control = "actuated"', "rings run at fixed times"),
        (
            'on_red = ["s>e1"]',
            'on_red = ["s>e2"]',
            'rings.on_red: there is no road or movement "s>e2"',
        ),
        ("number = 2, ring = 1,", "number = 2,", r"rings.phases\[1\].ring is missing"),
        ("stages = {", "stage = {", 'Did you mean "stages"'),
        ('"J.phase8"', '"J.phase1"', r'events\[1\].set: There is no control "J.phase1"'),
    ],
)
def test_a_mistake_in_a_controllers_table_is_named(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=message):
        parse_scenario(TEXT.replace(old, new))


@pytest.mark.parametrize("events", [[], [{"time_s": 100, "set": {"L.offset": 20}}]])
def test_a_search_times_all_the_nodes_of_a_controller(events):
    scenario = SCENARIO.replace(events=events)
    vary = {"K.phase2": (10, 40, 30), "J.phase2": (20, 30, 10), "L.phase1": (10, 30, 20)}
    runs = gsomviewer.search(scenario, vary, objective="delay_hours").runs
    for row, delay_hours in enumerate(runs["delay_hours"]):
        timed = scenario.with_controls({name: runs[name][row] for name in vary})
        assert delay_hours == pytest.approx(gsomviewer.simulate(timed).delay_hours, rel=1e-12)
    assert len(set(runs["delay_hours"])) == 8


def test_a_search_says_when_one_timing_of_a_controller_overrules_another():
    vary = {"K.offset": (0, 5, 5), "L.offset": (20, 40, 20)}
    notes = gsomviewer.search(SCENARIO, vary, objective="delay_hours").notes
    assert any(note.startswith("In the best plan K.offset is") for note in notes)


def test_lights_are_searched_once_for_each_controller_and_barrier():
    _, lights = priorities_and_lights(SCENARIO, Goal.of(SCENARIO), ["J", "K", "L"], 0, 100)
    assert list(lights.study.controls) == [
        "J.phase2",
        "J.phase8",
        "K.phase1",
        "K.phase2",
        "K.phase3",
    ]


def test_max_pressure_weighs_the_shares_that_an_event_sets_at_the_start():
    scenario = signals.set_signal(templates.corridor(2), "J1", control="max_pressure")
    codes = movements_by_code(scenario)
    shares = {f"J1.turn.{codes[code].road}.{codes[code].onto}": 0.95 for code in ("NBR", "EBL")}
    by_event = gsomviewer.simulate(scenario.replace(events=[{"time_s": 0, "set": shares}]))
    assert by_event.delay_hours == pytest.approx(
        gsomviewer.simulate(scenario.with_controls(shares)).delay_hours, rel=1e-9
    )
