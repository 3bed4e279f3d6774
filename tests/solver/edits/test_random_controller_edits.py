"""Whatever is edited in whatever order, controllers and their nodes' lights stay in agreement."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import gsomviewer
from solver.edits import templates
from solver.errors import InputError
from solver.scenario.file import parse_scenario, scenario_text
from solver.scenario.problems import find_problems
from tests.support.controllers import in_rings, on_one_controller
from tests.support.random_edits import random_edit

STARTS = [
    in_rings,
    lambda: on_one_controller(templates.corridor(2), "J1", "J2"),
    lambda: gsomviewer.load(Path(__file__).parents[2] / "fixtures/format-3.toml"),
]
# The editor does not offer these edits for such a signal.
NOT_OFFERED = ("Convert it to stages first", "cannot be phased on its own")


@settings(max_examples=40)
@given(st.sampled_from(STARTS), st.randoms(use_true_random=True))
def test_edits_leave_controllers_that_save_and_load(start, random):
    scenario = start()
    for _ in range(12):
        try:
            scenario = random_edit(scenario, random)
        except InputError as error:
            assert any(reason in str(error) for reason in NOT_OFFERED), error
        find_problems(scenario)
    # A file holds only the controller, so this also checks each node's lights against it.
    assert parse_scenario(scenario_text(scenario)) == scenario
