"""Every family keeps the promises of the protocol, and matches its published formula."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gsomviewer
from solver.models import FAMILIES
from solver.models.family import demand, free_flow, supply
from solver.schema import Model

families = st.builds(
    Model,
    kind=st.sampled_from(list(FAMILIES)),
    free_density=st.floats(5, 66),
    slow_fraction=st.floats(0.05, 1),
).map(lambda model: model.family)
shares = st.floats(0, 1)
inner_shares = st.floats(0.001, 0.999)


def jam(family, drivers):
    return family.density_at(0.0, drivers)


@pytest.mark.parametrize(
    ("kind", "density", "drivers", "speed_kmh"),
    [
        ("lwr", 25, 0.3, 60),
        ("cgarz", 10, 0.3, 72),
        ("cgarz", 50, 0.5, 40 * (0.5 + 10 / 50)),
        ("arz", 25, 0.5, 80 * 0.8 - 20),
        ("arz", 60, 0, 0),
        ("triangular", 20, 0.5, 80),
        ("triangular", 50, 0.5, (1 / 50 - 1 / 100) / (1 / 1800 - 1 / 8000)),
    ],
)
def test_speeds_worked_out_on_paper(kind, density, drivers, speed_kmh):
    family = Model(kind=kind, speed_kmh=80, jam_density=100, free_density=20).family
    assert 80 * family.speed(density / 100, drivers) == pytest.approx(speed_kmh)


@given(families, inner_shares, shares)
def test_flow_speed_and_their_inverse_agree(family, share, drivers):
    density = share * jam(family, drivers)
    speed = family.speed(density, drivers)
    assert family.flow(density, drivers) == pytest.approx(density * speed)
    if speed < 1:  # a triangular diagram has the limit at many densities
        assert family.density_at(speed, drivers) == pytest.approx(density)


@given(families, shares, inner_shares, shares)
def test_the_flow_lies_under_its_tangents(family, share, touching, drivers):
    """So it is concave, and `wave_speed` is its slope."""
    density, touching = share * jam(family, drivers), touching * jam(family, drivers)
    slope = family.wave_speed(touching, drivers)
    tangent = family.flow(touching, drivers) + slope * (density - touching)
    assert family.flow(density, drivers) <= tangent + 1e-12
    assert abs(slope) <= 1


@given(families, inner_shares, shares)
def test_equal_cells_pass_their_own_flow_and_one_side_offers_capacity(family, share, drivers):
    density = share * jam(family, drivers)
    offers = (
        demand(family, density, drivers),
        supply(family, family.speed(density, drivers), drivers),
    )
    assert min(offers) == pytest.approx(family.flow(density, drivers))
    assert max(offers) == pytest.approx(family.flow(family.critical_density(drivers), drivers))


@given(families, shares, shares, shares)
def test_faster_drivers_never_lower_the_flow(family, density, one, other):
    assert family.flow(density, min(one, other)) <= family.flow(density, max(one, other)) + 1e-12


@given(families, shares)
def test_the_free_flow_bounds_hold_for_all_drivers(family, drivers):
    free = free_flow(family)
    assert family.speed(family.critical_density(drivers), drivers) <= free.speed + 1e-12
    assert supply(family, free.speed, drivers) >= free.capacity - 1e-12


@given(shares)
def test_an_empty_arz_cell_takes_full_capacity_whatever_it_last_held(drivers):
    family = Model(kind="arz").family
    assert supply(family, family.speed(0.0, drivers), 1.0) == 0.25


def test_all_families_are_one_for_the_fastest_drivers():
    scenario = gsomviewer.load("roundabout-signals").with_controls(
        {"west.drivers": 1, "east.drivers": 1}
    )
    lwr, *others = (
        gsomviewer.simulate(scenario.replace(model={"kind": kind}))
        for kind in ("lwr", "cgarz", "arz")
    )
    for totals in others:
        assert (totals.exited, totals.delay_hours) == pytest.approx((lwr.exited, lwr.delay_hours))
