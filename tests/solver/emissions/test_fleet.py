"""A fleet's rates, shares, controls and refusals."""

import numpy as np
import pytest

from gsomviewer import InputError, load, search, simulate
from solver.emissions.hbefa import CLASSES
from solver.scenario.file import parse_scenario, scenario_text
from solver.schema import Fleet
from solver.schema.fleet import GROUPS, PRESETS
from tests.support.streets import street

LIGHT = {"phases": [{"green": ["in"], "duration_s": 27}, {"duration_s": 33}]}


def with_fleet(**fleet):
    return street(400, duration_s=300, cell_m=20, signal=LIGHT).replace(fleet=fleet)


@pytest.mark.parametrize(
    ("name", "mg_per_s"),
    [
        ("diesel_euro6ab", (3.56, 5.08, 13.6, 15.7)),
        ("diesel_euro6d", (0.28, 0.42, 1.25, 1.39)),
        ("petrol_euro6d", (0, 0.18, 1.06, 1.40)),
        ("bus_euro6", (4.34, 6.14, 9.33, 18.8)),
    ],
)
def test_nox_is_what_sumo_prints(name, mg_per_s):
    speeds, accelerations = np.array([0, 14, 14, 28.0]), np.array([0, 0, 1, 0.0])
    nox = 1000 * CLASSES[name].rates_g_per_s(speeds, accelerations)[0]
    assert nox == pytest.approx(mg_per_s, rel=0.005, abs=0.005)


def test_fuel_is_cut_off_in_braking_and_its_carbon_comes_out_as_co2():
    speeds = np.array([0.0, 5, 14, 30])
    for name, vehicle in CLASSES.items():
        assert not vehicle.rates_g_per_s(speeds[1:], np.full(3, -1.0)).any(), name
        _, co2, _, fuel = vehicle.rates_g_per_s(speeds, np.full(4, 0.5))
        assert co2 == pytest.approx(3.1 * fuel, rel=0.03), name
    assert not CLASSES["electric"].rates_g_per_s(speeds, np.ones(4)).any()


@pytest.mark.parametrize("preset", PRESETS)
def test_each_slider_sets_its_own_share_and_leaves_the_others(preset):
    rng = np.random.default_rng(0)
    for _ in range(20):
        wanted = {key: float(rng.choice([0.01, 0.99, rng.random()])) for key in GROUPS}
        mix = Fleet(preset=preset, **wanted).mix()
        assert sum(mix.values()) == pytest.approx(1)
        written_out = Fleet(shares=mix)
        assert {key: written_out.share_of(key) for key in GROUPS} == pytest.approx(wanted)


def test_the_totals_follow_the_fleet_and_the_traffic_does_not():
    cars = with_fleet(shares={"diesel_euro5": 1})
    whole, half = simulate(cars), simulate(cars.with_controls({"fleet.electric": 0.5}))
    for key in ("nox_g", "co2_g", "pm_g", "fuel_g"):
        assert getattr(half, key) == pytest.approx(getattr(whole, key) / 2) != 0
    assert (half.delay_hours, half.stops) == (whole.delay_hours, whole.stops)
    assert simulate(cars.with_fleet("paper")).delay_hours == pytest.approx(whole.delay_hours)


def test_a_search_varies_the_fleet_for_any_pollutant():
    scenario, vary = with_fleet(preset="older"), {"fleet.diesel": (0, 1, 0.5)}
    assert search(scenario, vary, objective="pm_g", workers=1).best == {"fleet.diesel": 0}
    with pytest.raises(InputError, match="does not give pm_g"):
        search(load("merge"), {"J.beta": (0, 1, 0.5)}, objective="pm_g")


def test_a_class_of_ones_own_is_used_and_saved():
    own = {"like": "petrol_euro4", "nox_mg_per_s": {"idle": 2}}
    scenario = with_fleet(shares={"taxi": 1}, classes={"taxi": own})
    totals, petrol = simulate(scenario), simulate(with_fleet(preset="sumo"))
    assert totals.nox_g == pytest.approx(0.002 * 3600 * totals.vehicle_hours)
    assert totals.co2_g == pytest.approx(petrol.co2_g)
    assert parse_scenario(scenario_text(scenario)) == scenario


TAXI = 'shares = { taxi = 1 }\nclasses.taxi = { like = "electric", nox_mg_per_s = { idle = %s } }'


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("shares = { electric = 0.5, petrol_euro5 = 0.4 }", "fleet: the shares add up to 0.9, not"),
        ("shares = { electric = 60, petrol_euro5 = 40 }", "fleet.shares.electric must be less"),
        ("shares = {}", "add up to 0, not 1"),
        ("shares = { petrol_eur5 = 1 }", 'no vehicle class "petrol_eur5". Did you mean "petrol_e'),
        ('preset = "mixd"', 'no preset "mixd". Did you mean "mixed"'),
        ("", "give either shares or a preset"),
        (TAXI % "-1", r"classes.taxi.nox_mg_per_s.idle must be greater than or equal to 0"),
        (TAXI % "nan", r"classes.taxi.nox_mg_per_s.idle must be a finite number"),
        (TAXI % "inf", "must be a finite number"),
        (TAXI.replace("electric", "tram") % 1, 'no built-in class "tram"'),
        (TAXI.replace("taxi", "moped") % 1, '"moped" is a built-in class'),
    ],
)
def test_a_bad_fleet_is_refused_in_plain_words(table, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(f"{scenario_text(street(100))}\n[fleet]\n{table}")


def test_a_fleet_holds_for_the_whole_run_and_the_papers_model_has_none():
    with pytest.raises(InputError, match="cannot change during a run"):
        with_fleet(preset="mixed").replace(events=[{"time_s": 9, "set": {"fleet.heavy": 0.1}}])
    with pytest.raises(InputError, match=r"has no \[fleet\]"):
        street(100).with_controls({"fleet.electric": 0.5})
