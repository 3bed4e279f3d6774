"""Whatever is edited in whatever order, no edit is refused for a muddle of its own making."""

from hypothesis import given, settings
from hypothesis import strategies as st

from solver.scenario.file import parse_scenario, scenario_text
from solver.scenario.problems import find_problems
from tests.support.random_edits import STARTS, random_edit


@settings(max_examples=60)
@given(st.sampled_from(STARTS), st.randoms(use_true_random=True))
def test_edits_leave_a_scenario_that_saves_and_loads(start, random):
    scenario = start()
    for _ in range(25):
        scenario = random_edit(scenario, random)
        find_problems(scenario)
    assert parse_scenario(scenario_text(scenario)) == scenario
