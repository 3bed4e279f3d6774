"""The paper's cases, against the values of an independent implementation of the model."""

import pytest

import gsomviewer


def roundabout(inflow, **controls):
    named = {key.replace("_", "."): value for key, value in controls.items()}
    return {"west.inflow": inflow, "east.inflow": inflow, **named}


def lights(inflow, *seconds):
    names = ("J1_phase1", "J1_phase2", "J3_phase1", "J3_phase2")
    return roundabout(inflow, **dict(zip(names, seconds, strict=True)))


ROWS = [
    ("roundabout", roundabout(15, J1_beta=0.50, J3_beta=0.50), (621.05, 408.77, 0.452, 1.519)),
    ("roundabout", roundabout(40, J1_beta=0.34, J3_beta=0.69), (962.63, 944.59, 1.045, 1.812)),
    ("roundabout", roundabout(80, J1_beta=0.34, J3_beta=0.68), (1013.33, 1043.94, 1.155, 1.877)),
    ("merge", {"J.beta": 0.64}, (380.31, 252.35, 4.468, 3.699)),
    ("merge-signal", {"J.phase1": 5, "J.phase2": 10}, (380.31, 251.39, 4.451, 3.797)),
    ("roundabout-signals", lights(15, 62, 26, 27, 47), (621.05, 409.54, 0.453, 1.553)),
    ("roundabout-signals", lights(40, 69, 29, 27, 44), (962.63, 976.15, 1.080, 2.092)),
    ("roundabout-signals", lights(80, 69, 29, 27, 44), (1013.33, 1077.91, 1.193, 2.193)),
]


@pytest.mark.parametrize(("example", "controls", "expected"), ROWS)
def test_matches_within_two_parts_in_a_thousand(example, controls, expected):
    totals = gsomviewer.simulate(gsomviewer.load(example).with_controls(controls))
    found = (totals.entered, totals.nox_g, totals.F_E, totals.F_T)
    assert found == pytest.approx(expected, rel=0.002)
