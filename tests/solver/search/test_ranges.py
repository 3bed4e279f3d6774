import re
from itertools import islice, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gsomviewer
from solver.errors import InputError
from solver.scenario.controls import all_controls
from solver.scenario.file import parse_scenario, scenario_text
from solver.search import Axis, Goal, Study
from solver.search.grid import coarse_to_fine
from tests.support.searches import study


def test_a_range_holds_both_ends_and_the_numbers_a_user_would_type():
    assert Axis(("a",), 0, 1, 0.01).values.tolist() == [i / 100 for i in range(101)]
    assert Axis(("a",), 0, 1, 0.3).values.tolist() == [0, 0.3, 0.6, 0.9, 1]
    assert Axis(("a",), 0.1, 0.7, 0.2).values.tolist() == [0.1, 0.3, 0.5, 0.7]
    assert Axis(("a",), 2, 3, 50).values.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        (["J1.betta=0:1:0.1"], 'no control "J1.betta". Did you mean "J1.beta"?'),
        (["J1.beta,J3.bet=0:1:0.1"], 'no control "J3.bet"'),
        (["J1.beta="], "the range is empty"),
        (["J1.beta=0.5:0.5:0.1"], "from 0.5 to 0.5 is empty"),
        (["J1.beta=1:0:0.1"], "runs backwards"),
        (["J1.beta=0:1:0"], "the step must be above 0"),
        (["J1.beta=0:1:-1"], "the step must be above 0"),
        (["J1.beta=0:1"], "CONTROL=START:STOP:STEP"),
        (["J1.beta"], "CONTROL=START:STOP:STEP"),
        (["J1.beta=0:nan:1"], "not a finite number"),
        (["J1.beta=0:2:0.1"], "J1.beta must be from 0 to 1"),
        (["J1.beta=0:1:1e-300"], "past the limit of 1,000,000"),
        (["J1.beta=0:1:0.1", "J1.beta=0:1:0.5"], "more than once"),
        (["J1.beta=0:1:1e-4", "J3.beta=0:1:1e-4"], "100,020,001 runs are past the limit"),
        ([], "at least one control"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(ranges, message):
    with pytest.raises(InputError, match=re.escape(message)):
        study("roundabout", *ranges)


def test_ids_may_hold_commas_and_numbers_decimal_commas():
    text = scenario_text(gsomviewer.load("roundabout")).replace('"J1"', '"Elm St, north=1"')
    (axis,) = study(parse_scenario(text), "Elm St, north=1.beta, J3.beta=0,2:0,4:0,1").axes
    assert axis == Axis(("Elm St, north=1.beta", "J3.beta"), 0.2, 0.4, 0.1)


@pytest.mark.parametrize("name", ["roundabout", "roundabout-signals"])
def test_every_usual_range_is_allowed(name):
    scenario = gsomviewer.load(name)
    for control in all_controls(scenario.network):
        assert Study(scenario, (Axis.usual(control),), Goal.of(scenario)).runs >= 2


@given(st.lists(st.integers(2, 20), min_size=1, max_size=3))
def test_coarse_to_fine_meets_every_point_once(shape):
    assert sorted(coarse_to_fine(shape)) == list(product(*map(range, shape)))


def test_the_first_points_span_the_whole_grid():
    first = set(islice(coarse_to_fine([101, 101]), 25))
    assert first == set(product([0, 25, 50, 75, 100], repeat=2))
