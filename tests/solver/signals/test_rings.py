"""Ring-and-barrier plans, against times calculated from `EIGHT_PHASES`.

    ring 1   | Ø1 12 | Ø2 33       | Ø3 12 | Ø4 23 |
    ring 2   | Ø5 15   | Ø6 30     | Ø7 13 | Ø8 22 |

These are splits. The offset is the start of phase 6, which is 15 s after the first barrier's.
"""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gsomviewer
from solver.edits import signals, templates
from solver.edits.fields import set_node
from solver.errors import InputError
from solver.network.movements import paths_cross
from solver.reference import ReferenceRun
from solver.retiming.timings import TimingRules, timed_nodes
from solver.scenario.controls import phase_settings
from solver.scenario.event_timeline import version_at
from solver.scenario.problems import find_problems
from solver.signals import timing
from solver.signals.lights import Light, effective_spans, lights_at
from solver.signals.loads import design_flows
from solver.signals.webster import webster
from tests.support.controllers import EIGHT_PHASES, in_rings, movements_by_code

GREENS_S = {number: green_s for number, _, _, _, green_s, _, _ in EIGHT_PHASES}


def plan(scenario):
    return scenario.network.nodes["J1"].controller.rings


def greens_s(scenario):
    return {phase.number: phase.duration_s for phase in plan(scenario).phases}


def tenths(scenario, code, light, from_s=0, until_s=80):
    """The tenths of a second of the run in which a movement's head shows a light."""
    network, movement = scenario.network, movements_by_code(scenario)[code]
    versions = scenario.timeline.as_run(network.nodes["J1"])
    times_s = {tenth: (tenth + 0.5) / 10 for tenth in range(10 * from_s, 10 * until_s)}
    return [
        tenth
        for tenth, time_s in times_s.items()
        if lights_at(network, version_at(versions, time_s), time_s)[movement] is light
    ]


@pytest.mark.parametrize(
    ("code", "green", "amber"),
    [
        ("WBL", range(650, 730), range(730, 760)),
        ("EBT", [*range(247), *range(770, 800)], range(247, 290)),
        ("SBL", range(300, 360), range(360, 390)),
        ("NBT", range(420, 591), range(591, 627)),
        ("EBL", range(650, 760), range(760, 790)),
        ("WBT", range(247), range(247, 290)),
        ("NBL", range(300, 371), range(371, 401)),
        ("SBT", range(430, 599), range(599, 635)),
    ],
)
def test_each_phase_shows_its_own_green_and_amber(code, green, amber):
    scenario = in_rings()
    assert tenths(scenario, code, Light.GREEN) == list(green)
    assert tenths(scenario, code, Light.AMBER) == list(amber)


def test_traffic_flows_for_each_phases_own_green_however_the_other_ring_changes():
    scenario = in_rings()  # whose start-up loss and green extension are both 2 s
    spans = effective_spans(scenario.network, scenario.network.nodes["J1"])
    for _, _, _, served, green_s, _, _ in EIGHT_PHASES:
        own = spans[movements_by_code(scenario)[served[:3]]]
        assert sum(
            end - start for start, end, light in own if light is Light.GREEN
        ) == pytest.approx(green_s)


def test_the_kernel_and_the_plain_solver_agree_under_rings():
    scenario = in_rings()
    scenario = scenario.replace(simulation=scenario.simulation.replace(duration_s=170))
    found, expected = gsomviewer.simulate(scenario), ReferenceRun(scenario).finish()
    assert (found.exited, found.delay_hours) == pytest.approx(
        (expected.exited, expected.delay_hours), rel=1e-6
    )


def test_a_turn_on_red_gives_way_outside_its_green_and_a_free_one_never_stops():
    codes = movements_by_code(in_rings())
    scenario = in_rings(on_red=[codes["WBR"].name], free=[codes["NBR"].name])
    assert tenths(scenario, "WBR", Light.GREEN) == list(range(247))
    assert tenths(scenario, "WBR", Light.PERMITTED) == list(range(247, 800))
    assert tenths(scenario, "NBR", Light.GREEN) == list(range(800))


def test_a_protected_turn_that_is_then_permitted_keeps_its_own_clearance():
    """Phase 6 starts 3 s after phase 1's split, and phase 2 runs beside the end of phase 5."""
    scenario = in_rings()
    codes = movements_by_code(scenario)
    for index, code in ((5, "WBL"), (1, "EBL")):
        scenario = signals.set_light(scenario, "J1", index, codes[code], Light.PERMITTED)
    assert tenths(scenario, "WBL", Light.AMBER) == [*range(247, 290), *range(730, 760)]
    assert tenths(scenario, "EBL", Light.GREEN) == list(range(650, 760))
    assert tenths(scenario, "EBL", Light.PERMITTED) == [*range(247), *range(770, 800)]


def test_controls_go_by_the_phases_numbers():
    controls = in_rings([row for row in EIGHT_PHASES if row[2] == 1][::-1], offset_s=9).controls()
    phases = {name: value for name, value in controls.items() if ".phase" in name}
    assert phases == {"J1.phase1": 8, "J1.phase2": 27.7, "J1.phase5": 11, "J1.phase6": 24.7}
    assert (controls["J1.cycle"], controls["J1.offset"]) == (45, 9)


@pytest.mark.parametrize(
    ("values", "changed"),
    [
        ({"J1.phase1": 10}, {1: 10, 6: 26.7}),
        ({"J1.phase8": 10}, {8: 10, 4: 10.2}),
        ({"J1.phase1": 10, "J1.phase2": 25.7}, {1: 10, 2: 25.7}),
        # With phase 6 at its minimum, ring 2 takes 26.3 s, and phase 2 waits for it.
        ({"J1.phase2": 0}, {2: 9, 6: 6}),
        ({"J1.phase2": 4, "J1.phase6": 1}, {2: 4, 6: 1}),
        # The barriers have 35.7 and 23.1 s of green. Doubling those adds 58.8 s.
        (
            {"J1.cycle": 138.8},
            {1: 16, 2: 55.4, 3: 12, 4: 34.2, 5: 22, 6: 49.4, 7: 13.93375, 8: 33.16625},
        ),
    ],
)
def test_a_change_keeps_the_rings_together_at_the_barriers(values, changed):
    assert greens_s(in_rings().with_controls(values)) == pytest.approx(GREENS_S | changed)


def test_the_split_shares_the_green_between_the_barriers():
    scenario = in_rings()
    assert scenario.controls()["J1.split"] == pytest.approx(35.7 / 58.8)
    changed = plan(scenario.with_controls({"J1.split": 0.5}))
    assert [changed.length_of(runs[1]) for runs in changed.barriers] == pytest.approx([38.7, 41.3])


@pytest.mark.parametrize(
    ("number", "green_s", "changed"),
    [
        (1, 10, {1: 10, 2: 25.7}),
        (2, 29.7, {2: 29.7, 6: 26.7, 3: 4, 7: 5.1}),
        (2, 99, {2: 33.7, 6: 30.7, 3: 0, 7: 1.1}),
        (8, 14.9, {8: 14.9, 4: 15.1, 1: 10, 5: 13}),
    ],
)
def test_in_a_locked_cycle_the_next_phase_makes_up_the_difference(number, green_s, changed):
    scenario = in_rings()
    new_s = timing.keeping_cycle(plan(scenario), number - 1, green_s)
    timed = scenario.with_controls(phase_settings(scenario.network.nodes["J1"], new_s))
    assert greens_s(timed) == pytest.approx(GREENS_S | changed)


def test_a_longer_amber_moves_the_barrier_and_cuts_no_green():
    changed = signals.set_phase(in_rings(), "J1", 1, amber_s=5.3)
    assert (plan(changed).cycle_s, greens_s(changed)) == (81, pytest.approx(GREENS_S | {6: 25.7}))


def test_a_recorded_timing_takes_over_at_the_next_barrier():
    scenario = in_rings().replace(
        events=[{"time_s": 10, "set": {"J1.phase2": 17.7, "J1.phase3": 16}}]
    )
    assert tenths(scenario, "EBT", Light.GREEN, 0, 30) == list(range(247))
    assert tenths(scenario, "SBL", Light.GREEN, 0, 80) == list(range(300, 460))
    # The second barrier now ends at 75 s, and phase 2 follows phase 1's split of 12 s.
    assert tenths(scenario, "EBT", Light.GREEN, 30, 120) == list(range(870, 1047))


def test_converting_to_stages_keeps_every_light():
    scenario = in_rings(offset_s=7)
    stages = signals.use_stages(scenario, "J1")
    assert stages.network.nodes["J1"].controller is None
    for code in ("WBL", "NBT", "SBT"):
        for light in (Light.GREEN, Light.AMBER):
            assert tenths(stages, code, light) == tenths(scenario, code, light)
    delays_h = [gsomviewer.simulate(each).delay_hours for each in (stages, scenario)]
    assert delays_h[0] == pytest.approx(delays_h[1], rel=1e-9)
    with pytest.raises(InputError, match="Convert it to stages first"):
        signals.add_phase(scenario, "J1")


def test_phases_that_could_run_together_must_not_conflict():
    assert not find_problems(in_rings())
    swapped = [
        (*row[:3], {1: "EBL", 5: "WBL"}.get(row[0], row[3]), *row[4:]) for row in EIGHT_PHASES
    ]
    first, second = (problem.message for problem in find_problems(in_rings(swapped)))
    assert first.startswith("Phase 1 at J1, with phase 6, protects both")
    assert second.startswith("Phase 2 at J1, with phase 5, protects both")


def test_a_free_movement_must_not_conflict_either():
    (problem,) = find_problems(in_rings(free=[movements_by_code(in_rings())["NBT"].name]))
    assert problem.message.startswith("The signal at J1 never stops its free movements, and so")


def test_one_barrier_with_one_change_keeps_its_amber_and_its_free_movements():
    rows = [(2, 1, 1, "EBT", 30, 4, 46), (6, 2, 1, "WBT", 30, 4, 46)]
    scenario = in_rings(rows, free=[movements_by_code(in_rings())["NBR"].name])
    assert tenths(scenario, "EBT", Light.AMBER) == list(range(300, 340))
    assert tenths(scenario, "NBR", Light.GREEN) == list(range(800))


def test_nothing_shortens_a_fixed_phase():
    rows = [(2, 1, 1, "EBT"), (6, 2, 1, "WBT"), (4, 1, 2, "NBT"), (8, 2, 2, "SBT")]
    scenario = signals.set_phase(in_rings([(*row, 20, 3, 2) for row in rows]), "J1", 3, fixed=True)
    network = scenario.network
    rules = TimingRules(network.nodes["J1"].controller, (30, 140))
    assert greens_s(scenario.with_controls({"J1.cycle": 45})) == {2: 15, 6: 15, 4: 20, 8: 20}
    assert greens_s(scenario.with_controls({"J1.phase4": 9}))[8] == 20
    assert rules.with_cycle(rules.present, 0).durations_s == (6, 6, 20, 20)
    assert webster(network, [network.nodes["J1"]], design_flows(network, 3600)).durations_s[3] == 20


def test_the_running_phase_is_that_of_the_first_ring():
    assert [plan(in_rings()).phase_at(time_s) for time_s in (0, 31, 70)] == [
        (1, 30),
        (2, 11),
        (0, 7),
    ]


def test_a_short_green_is_named_by_its_number():
    (problem,) = find_problems(in_rings().with_controls({"J1.phase7": 4}))
    assert problem.message == "Phase 7 at J1 lasts 4 s, under its minimum of 6 s."


def test_webster_follows_the_critical_ring_in_each_barrier():
    """Only through traffic, with 3 s of amber and 2 s of all-red, so that L = 10 s.

    y is 0.4 and 0.2 in the first barrier, and 0.1 and 0.3 in the second. So Y = 0.7, and the cycle
    is (1.5 × 10 + 5) / 0.3 = 67 s, of which 57 s are shared as 4 to 3.
    """
    scenario = templates.crossroads()
    codes, network = movements_by_code(scenario), scenario.network
    flows = {"EBT": 720, "WBT": 360, "NBT": 180, "SBT": 540}
    scenario = set_node(scenario, "J1", turns={codes[c].road: {codes[c].onto: 1} for c in flows})
    scenario = scenario.with_controls(
        {f"{network.roads[codes[c].road].start}.inflow": q for c, q in flows.items()}
    )
    rows = [(2, 1, 1, "EBT"), (6, 2, 1, "WBT"), (4, 1, 2, "NBT"), (8, 2, 2, "SBT")]
    network = in_rings([(*row, 20, 3, 2) for row in rows], scenario).network
    found = webster(network, [network.nodes["J1"]], design_flows(network, 3600))
    assert (found.cycle_s, found.flow_ratio, found.lost_s) == pytest.approx((67, 0.7, 10))
    assert found.durations_s == pytest.approx([32.6, 32.6, 24.4, 24.4], abs=0.7)


@settings(max_examples=25)
@given(
    st.sets(st.integers(0, 7), max_size=2), st.integers(0, 200), st.randoms(use_true_random=True)
)
def test_no_retiming_cuts_a_clearance_or_a_minimum_or_crosses_protected_greens(
    locked, cycle_s, random
):
    scenario = in_rings()
    controller = scenario.network.nodes["J1"].controller
    rules = TimingRules(controller, (40, 140), locked)
    tried = rules.with_cycle(rules.present, cycle_s)
    for _ in range(4):
        tried = random.choice([*rules.split_moves(tried, 6), *rules.cycle_moves(tried, 6)])
    (node,) = timed_nodes(scenario, controller, tried)
    found = node.controller.rings.replace()  # which checks that the rings meet at the barriers
    assert 40 <= found.cycle_s <= 140 and found.cycle_s == rules.cycle_s(tried)
    for index, (old, new) in enumerate(zip(controller.rings.phases, found.phases, strict=True)):
        assert new.replace(duration_s=old.duration_s) == old
        assert new.duration_s == old.duration_s if index in locked else new.duration_s >= 6
        assert round(new.length_s, 6) % 1 == 0
    for second in range(int(found.cycle_s)):
        lights = lights_at(scenario.network, node, second + 0.05)
        going = [movement for movement, light in lights.items() if light is not Light.RED]
        assert not any(paths_cross(scenario.network, *pair) for pair in combinations(going, 2))


def test_retiming_keeps_the_rings_and_gives_its_gain_in_a_plain_run():
    scenario = in_rings().with_controls({"J1.phase1": 40, "J1.phase3": 30})
    scenario = scenario.replace(simulation=scenario.simulation.replace(duration_s=900))
    retiming = gsomviewer.retime(scenario, locked="J1.phase7")
    (change,) = retiming.signals
    assert (change.node_ids, change.before, change.after) == (
        ("J1",),
        plan(scenario),
        plan(retiming.scenario),
    )
    assert (
        change.after.numbers == [1, 2, 3, 4, 5, 6, 7, 8] and greens_s(retiming.scenario)[7] == 7.1
    )
    before, after = (
        gsomviewer.simulate(each).delay_hours for each in (scenario, retiming.scenario)
    )
    assert after < 0.8 * before
