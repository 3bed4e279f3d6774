"""The model's rules, on cases whose answers can be worked out on paper."""

import math

import numpy as np
import pytest

from solver.scenario.file import parse_scenario
from solver.simulation import Mesh, Run, sample_fields
from tests.support.small_networks import junction, one_road, signal

CAPACITY = 70 * 133 / 4  # of the fastest drivers
JAMMED = {"density": 133, "drivers": 1}
PLENTY = {"density": 133, "drivers": 1}


def totals(scenario):
    return Run(scenario).finish()


def free_flow(density):
    return density * 70 * (1 - density / 133)


@pytest.mark.parametrize(
    ("length_m", "cells", "cell_m"),
    [(1000, 10, 100), (2999.99999999, 30, 100), (250, 2, 125), (199, 1, 199), (30, 1, 100)],
)
def test_no_cell_is_shorter_than_asked(length_m, cells, cell_m):
    mesh = Mesh(one_road(length_m=length_m))
    assert mesh.x_m == pytest.approx((np.arange(cells) + 0.5) * cell_m)


def test_a_cell_takes_the_initial_traffic_at_its_centre():
    stretches = [(140, 10), (250, 20), (360, 30), (390, 40), (5000, 50)]
    scenario = one_road(length_m=500, initial=[{"from_m": m, "density": d} for m, d in stretches])
    assert Run(scenario).frame_at(0).density == pytest.approx([0, 10, 20, 20, 40])


def test_the_default_step_is_half_a_cell_on_the_fastest_road():
    assert one_road().step_s == pytest.approx(2.571, abs=5e-4)
    assert one_road(speed_kmh=90).step_s == pytest.approx(2.0)


def test_the_last_step_is_shortened_to_end_on_time():
    run = Run(one_road(source={"flow": 360}, duration_s=10, step_s=4))
    assert run.finish().entered == pytest.approx(1.0)
    assert run.curve().time_s.tolist() == [0, 4, 8, 10]


@pytest.mark.parametrize(
    ("green_s", "red_s", "offset_s", "green_total_s"),
    [
        (5, 10, 0, 20),
        (0.5, 1, 0, 20),
        (0, 7, 0, 0),
        (7, 0, 0, 60),
        (10, 90, 55, 5),
        (10, 90, -7, 3),
    ],
)
def test_a_phase_is_not_rounded_to_the_step(green_s, red_s, offset_s, green_total_s):
    light = signal((green_s, "r"), (red_s,), offset_s=offset_s)
    scenario = one_road(initial=JAMMED, end={"signal": light}, duration_s=60, step_s=4)
    assert totals(scenario).exited == pytest.approx(CAPACITY * green_total_s / 3600, abs=1e-12)


def test_red_means_exactly_nothing_and_the_first_phase_begins_at_the_offset():
    run = Run(junction([PLENTY], ["free"], signal=signal((40, "in1"), (200,), offset_s=180)))
    assert run.frame_at(180).vehicles_in[1] == 0
    assert run.frame_at(183).vehicles_in[1] > 0


def test_a_schedule_is_not_rounded_to_the_step_and_is_empty_before_it_begins():
    source = {"flow": [[5, 720], [6, 360], [31, 0]]}
    assert totals(one_road(source=source, step_s=4)).entered == pytest.approx(0.2 + 2.5)


@pytest.mark.parametrize(("density", "flow"), [(0, 0), (15, free_flow(15)), (120, CAPACITY)])
def test_a_density_source_sends_its_demand_on_every_lane(density, flow):
    found = totals(one_road(source={"density": density, "drivers": 1}, lanes=2))
    assert (found.entered, found.waiting) == pytest.approx((2 * flow / 6, 0))


def test_a_blocked_density_source_admits_nobody_and_keeps_no_queue():
    found = totals(one_road(source=PLENTY, initial=JAMMED, end={"exit": {"capacity": 0}}))
    assert (found.entered, found.waiting, found.vehicle_km) == (0, 0, 0)
    assert (found.on_network, found.F_T) == pytest.approx((133, 100))


def test_a_blocked_flow_source_queues_and_the_wait_counts_as_time_and_delay():
    closed = {"exit": {"capacity": 0}}
    found = totals(one_road(source={"flow": 600}, initial=JAMMED, end=closed, step_s=2))
    waiting_hours = 100 * (600 + 2) / 2 / 3600  # the queue after each step, times the step
    assert (found.entered, found.waiting) == pytest.approx((0, 100))
    assert found.vehicle_hours == found.delay_hours == pytest.approx(133 / 6 + waiting_hours)


def test_the_queue_outside_enters_at_capacity_with_the_drivers_who_joined_it():
    source = {"flow": [[0, 6000], [100, 0]], "drivers": [[0, 1], [100, 0]]}
    run = Run(one_road(source=source))
    frame = run.frame_at(200)
    assert frame.vehicles_in[0] == pytest.approx(CAPACITY * 200 / 3600)
    assert frame.drivers[0] == pytest.approx(1)
    assert (run.finish().entered, run.finish().waiting) == pytest.approx((6000 / 36, 0))


@pytest.mark.parametrize(
    ("exit", "flow"),
    [
        (None, CAPACITY),
        ("free", CAPACITY),
        ("neumann", free_flow(100)),
        ({"capacity": 500}, 500),
        ({"capacity": 5000}, CAPACITY),
    ],
)
def test_exits(exit, flow):
    scenario = one_road(initial={"density": 100, "drivers": 1}, end={"exit": exit}, duration_s=36)
    assert totals(scenario).exited == pytest.approx(flow / 100)


def test_nothing_crosses_a_node_that_is_both_source_and_exit():
    scenario = one_road(source={"flow": 600}, end={"source": {"flow": 0}})
    back = scenario.roads[0].replace(id="back", start="b", end="a")
    found = totals(scenario.replace(roads=[*scenario.roads, back]))
    assert found.exited == pytest.approx(found.roads["r"].vehicles_out) and found.exited > 80
    assert found.roads["back"].vehicle_hours == 0


@pytest.mark.parametrize(("alpha", "flows"), [(0, (0, 900)), (0.5, (200, 200)), (1, (200, 0))])
def test_a_full_branch_holds_back_a_diverge_unless_its_share_is_zero(alpha, flows):
    scenario = junction([{"flow": 900}], [{"capacity": 200}, "free"], duration_s=7200)
    frame = Run(scenario.with_controls({"J.alpha": alpha})).frame_at(7200)
    assert frame.flow[[9, 14]] == pytest.approx(flows, abs=1e-3)


@pytest.mark.parametrize(
    ("strict", "beta", "flows"),
    [
        (1, 0.0, (300, 0)),
        (1, 0.5, (300, 300)),
        (1, 0.9, (100, 900)),
        (1, 1.0, (0, 1000)),
        (0, 0.0, (300, 700)),
        (0, 0.5, (300, 700)),
        (0, 0.9, (100, 900)),
        (0, 1.0, (0, 1000)),
    ],
)
def test_steady_flows_at_a_merge(strict, beta, flows):
    scenario = junction([{"flow": 300}, {"flow": 2000}], [{"capacity": 1000}], duration_s=7200)
    frame = Run(scenario.with_controls({"J.beta": beta, "J.strict": strict})).frame_at(7200)
    assert frame.flow[[2, 7]] == pytest.approx(flows, abs=1e-3)


@pytest.mark.parametrize("diesel_share", [0, 0.25])
def test_totals_of_steady_traffic(diesel_share):
    state = {"density": 19, "drivers": 0.5}  # 60 km/h
    model = {"diesel_share": diesel_share}
    scenario = one_road(source=state, initial=state, lanes=2, duration_s=3600, model=model)
    found = totals(scenario.replace(objective={"emission_weight": 10, "time_weight": 100}))

    vehicles, v = 38, 60 / 3.6
    fuels = np.array([1 - diesel_share, diesel_share]) * vehicles * 3600
    nox_g = fuels @ [6.19e-4 + 8e-5 * v - 4.03e-6 * v**2, 2.41e-3 - 4.11e-4 * v + 6.73e-5 * v**2]
    co2_g = fuels @ [0.553 + 0.161 * v - 2.89e-3 * v**2, 0.324 + 0.0859 * v + 4.96e-3 * v**2]
    emission_term, time_term = 100 * nox_g / 2 / 3765, 100 / 60
    expected = {
        "vehicle_km": vehicles * 60,
        "vehicle_hours": vehicles,
        "delay_hours": vehicles / 7,
        "nox_g": nox_g,
        "co2_g": co2_g,
        "F_E": emission_term,
        "F_T": time_term,
        "F": 10 * emission_term + 100 * time_term,
    }
    assert {key: getattr(found, key) for key in expected} == pytest.approx(expected)


def test_acceleration_at_a_stop_line_is_limited():
    scenario = one_road(length_m=4, initial=[JAMMED, {"from_m": 2}])
    frame = Run(scenario.replace(simulation={"duration_s": 1, "cell_m": 1})).frame_at(0)
    standing, pulling_away = 6.19e-4, 6.19e-4 - 4.13e-4 * 3 + 3.8e-4 * 9
    assert frame.nox_g_per_h[:2] / 0.133 / 3600 == pytest.approx([standing, pulling_away])


def test_an_empty_network_counts_only_in_the_time_term():
    found = totals(junction([{"flow": 0}, {"density": 0}], ["free", "neumann"]))
    assert (found.nox_g, found.vehicle_hours, found.F_E) == (0, 0, 0)
    assert math.isclose(found.F_T, 100 / 70)


def test_a_ring_of_one_road_keeps_its_vehicles():
    scenario = one_road(length_m=700, initial=[{"density": 90}, {"from_m": 300}])
    ring = scenario.replace(nodes=scenario.nodes[:1], roads=[scenario.roads[0].replace(end="a")])
    found = totals(ring)
    assert (found.on_network, found.exited) == pytest.approx((27, 0))
    assert found.roads["r"].vehicles_out > 27


@pytest.mark.parametrize("nodes", ["", '[[nodes]]\nid = "a"\nat = [0, 0]\nsource = { flow = 9 }'])
def test_a_scenario_with_no_roads_runs_to_zeros(nodes):
    scenario = parse_scenario(f"[simulation]\nduration_s = 60\ncell_m = 50\n{nodes}")
    found = totals(scenario).as_dict()
    assert found.pop("steps") == 47 and not any(found.values())
    assert sample_fields(Run(scenario), 25).density.shape == (4, 0)
