"""However clearance time is written, it is reported as each green's amber and all-red."""

import pytest

from solver.edits import signals
from solver.schema import Signal
from solver.signals.controllers import controllers
from solver.signals.groups import Green, changes_in_steps, phase_greens, signal_groups
from tests.support.controllers import EIGHT_PHASES, in_rings, movements_by_code


def green(name, duration_s, **keys):
    return {"green": [name], "duration_s": duration_s} | keys


@pytest.mark.parametrize(
    "phases",
    [
        [green("a", 30, amber_s=4, all_red_s=2), green("b", 20, amber_s=3, all_red_s=1)],
        [
            green("a", 30, amber_s=4),
            {"duration_s": 2},
            green("b", 20, amber_s=3),
            {"duration_s": 1},
        ],
        [
            green("a", 30),
            {"amber": ["a"], "duration_s": 4, "fixed": True},
            {"duration_s": 2, "fixed": True},
            green("b", 20),
            {"amber": ["b"], "duration_s": 3, "all_red_s": 1, "fixed": True},
        ],
    ],
    ids=["keys", "all-red phases", "fixed phases"],
)
def test_three_spellings_give_the_same_greens(phases):
    found = phase_greens(Signal.checked({"phases": phases}))
    assert list(found.values()) == [Green(0, 30, 4, 2), Green(36, 20, 3, 1)]


def test_clearance_at_the_start_of_the_cycle_follows_the_last_green():
    plan = Signal.checked(
        {"phases": [{"duration_s": 2}, green("a", 30), green("b", 20, amber_s=3)]}
    )
    assert phase_greens(plan) == {1: Green(2, 30, 0, 0), 2: Green(32, 20, 3, 2)}
    assert not changes_in_steps(plan)


def test_rings_have_a_group_for_each_phase():
    scenario = in_rings()
    codes = movements_by_code(scenario)
    groups = signal_groups(scenario.network, *controllers(scenario.network))
    starts_s = [65, 77, 30, 42, 65, 0, 30, 43]
    for group, start_s, (number, _, _, served, *times_s) in zip(
        groups, starts_s, EIGHT_PHASES, strict=True
    ):
        assert (group.number, group.greens) == (number, (Green(start_s, *times_s),))
        assert set(group.lights) == {codes[code] for code in served.split()}


def test_rings_that_were_flattened_into_stages_still_give_each_movement_its_own_times():
    scenario = signals.use_stages(in_rings(), "J1")
    codes, (controller,) = movements_by_code(scenario), controllers(scenario.network)
    groups = signal_groups(scenario.network, controller)
    assert changes_in_steps(controller.plan) and len(groups) == 8
    for _, _, _, served, *times_s in EIGHT_PHASES:
        (group,) = (each for each in groups if codes[served[:3]] in each.lights)
        assert [list(green[1:]) for green in group.greens] == [times_s]
