from dataclasses import replace

import numpy as np
import pytest

from solver.analysis.detectors import Detector, read_detectors
from solver.fitting.comparison import fit_families
from solver.fitting.diagram import KEYS_OF, Diagram
from solver.fitting.estimation import fit_to_scatter, with_jam_at, with_peak_at
from solver.fitting.replay import RoadReplay
from solver.models import FAMILIES
from tests.support.detectors import TRIANGLE, read, road, table_of, usual_table


@pytest.fixture(scope="module")
def data():
    return read(usual_table()).data


@pytest.fixture(scope="module")
def fitted(data):
    return fit_families(data, ["cgarz", "triangular"], 2, 500)


def test_detectors_measure_a_queue_as_the_diagram_says():
    """Behind an exit at 10 km/h, ρ = 150 × 15 / (15 + 10) = 90 veh/km, so 1800 veh/h pass."""
    places = [Detector("main", at_m) for at_m in (0, 7, 410, 800, 5000)]
    free = read_detectors(road(flow=1800, exit_kmh=120), places, 300)
    assert list(free.edges_s) == [0, 300, 600, 900, 1000]
    assert np.allclose(free.flow[1:], 1800) and np.allclose(free.speed_kmh, 90)
    # The first vehicles take x / 25 m/s to arrive.
    assert free.flow[0] == pytest.approx([1800 * (1 - x / 25 / 300) for x in (0, 7, 410, 800, 800)])
    queue = read_detectors(road(exit_kmh=10), places, 300)
    assert queue.flow[-1] == pytest.approx([1800] * 5, rel=1e-3)
    assert queue.speed_kmh[-1] == pytest.approx([10] * 5, rel=1e-3)
    assert queue.occupancy_percent[-1] == pytest.approx([90 * 0.65] * 5, rel=1e-3)


def test_the_search_finds_the_parameters_that_made_the_data(fitted):
    assert fitted.chosen.diagram.values == pytest.approx(TRIANGLE.values, rel=0.05)
    assert not fitted.chosen.doubts and fitted.chosen.unseen.ratio < 0.3
    first, second = (each.unseen.error_kmh for each in fitted.families)
    assert first < second  # CGARZ may lead, since its slowest drivers nearly make a triangle


def test_the_fit_sees_nothing_later_and_the_replay_nothing_between_the_ends(data, fitted):
    flow, speed_kmh = data.flow.copy(), data.speed_kmh.copy()
    flow[50:, 1:-1] = speed_kmh[50:, 1:-1] = np.nan
    blind = fit_families(replace(data, flow=flow, speed_kmh=speed_kmh), ["triangular"], 2, 500)
    assert blind.scenario == fitted.scenario
    assert (
        RoadReplay(data.at([0, 4]), 2).scenario(blind.chosen.diagram).nodes == blind.scenario.nodes
    )
    assert blind.chosen.unseen is None and "Nothing is left to test" in blind.verdict


def test_interpolation_is_scored_on_the_unseen_period(data, fitted):
    speeds = data.speed_kmh[50:]
    straight = np.linspace(speeds[:, 0], speeds[:, -1], 5).T
    error_kmh = abs(straight - speeds)[:, 1:-1].mean()
    assert fitted.chosen.unseen.interpolation_kmh == pytest.approx(error_kmh)


@pytest.mark.parametrize(
    ("traffic", "unfixed"),
    [
        ({"exit_kmh": 120, "density": 15}, ["jam_density", "wave_speed_kmh"]),
        ({"exit_kmh": ((0, 10), (150, 20), (300, 5)), "density": 90, "flow": 4000}, ["speed_kmh"]),
    ],
)
def test_what_the_data_cannot_fix_is_said(traffic, unfixed):
    result = fit_families(read(table_of(road(**traffic))).data, ["triangular"], 2)
    assert list(result.chosen.doubts) == unfixed
    for key in TRIANGLE.values.keys() - unfixed:
        assert result.chosen.diagram.values[key] == pytest.approx(TRIANGLE.values[key], rel=0.05)


def test_two_stations_give_a_scenario_but_no_score(data):
    result = fit_families(data.at([0, 4]), ["triangular"])
    assert result.chosen.fitted is None and "scatter alone" in result.verdict
    assert result.lanes == 2 and "taken as 2" in result.notes[0]


def test_a_replay_that_interpolation_beats_is_not_praised(data):
    speeds = np.linspace(data.speed_kmh[:, 0], data.speed_kmh[:, -1], 5).T + 0.1
    result = fit_families(replace(data, speed_kmh=speeds).during(slice(60)), ["triangular"], 2)
    assert "does not beat plain interpolation" in result.verdict


@pytest.mark.parametrize("kind", FAMILIES)
def test_every_family_can_be_fitted_and_dragged(kind, data):
    diagram = fit_to_scatter(kind, data, 2)
    assert tuple(diagram.values) == KEYS_OF[kind]
    assert Diagram.of(diagram.model, diagram.drivers).values == pytest.approx(diagram.values, 1e-3)
    assert RoadReplay(data, 2).scenario(diagram).lengths_m == (600,)
    density, flow = diagram.peak
    moved = with_peak_at(diagram, 1.1 * density, 0.9 * flow)
    assert moved.peak == pytest.approx((1.1 * density, 0.9 * flow), rel=0.02)
    assert with_jam_at(diagram, 170).jam_density == pytest.approx(170, rel=0.02)
