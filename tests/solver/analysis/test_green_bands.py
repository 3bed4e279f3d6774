import numpy as np
import pytest

from solver.analysis.green_bands import block_bands, corridor_through, corridors, green_bands
from solver.edits import templates
from solver.network.movements import Movement
from solver.signals.lights import Light, lights_at
from tests.support.arterials import arterial


def widths_s(scenario):
    return [band.width_s for band in green_bands(scenario, corridors(scenario)[0])]


@pytest.mark.parametrize(
    ("offsets_s", "expected_s"),
    [
        ((0, 30, 0), [27, 27]),
        ((0, 35, 10), [17, 17]),
        ((0, 0, 0), [0, 0]),
        ((50, 20, 50), [27, 27]),
    ],
)
def test_blocks_of_half_a_cycle_give_the_textbook_bands(offsets_s, expected_s):
    assert widths_s(arterial(offsets_s, block_s=30)) == pytest.approx(expected_s)


def test_a_one_way_wave_leaves_the_other_way_only_bands_of_a_block():
    scenario = arterial((0, 20, 40), block_s=20)
    outbound, inbound = green_bands(scenario, corridors(scenario)[0])
    assert (outbound.start_s, outbound.width_s, inbound.width_s) == pytest.approx((0, 27, 0))
    assert [line.distance_m for line in inbound.stop_lines] == pytest.approx([400, 200, 0])
    assert [band.width_s for band in block_bands(inbound)] == pytest.approx([7, 7])


def test_a_half_cycle_keeps_a_band_and_an_unrelated_cycle_has_none():
    scenario = arterial((0, 30), block_s=30)
    assert widths_s(scenario.with_controls({"J2.cycle": 30})) == pytest.approx([12, 12])
    other = scenario.with_controls({"J2.cycle": 50})
    assert green_bands(other, corridors(other)[0])[0].period_s is None


@pytest.mark.parametrize("seed", range(5))
def test_a_car_in_the_band_meets_only_green(seed):
    random = np.random.default_rng(seed)
    scenario = arterial(25 * np.arange(3) + random.integers(-9, 9, 3) - 120, block_s=25)
    (corridor,), network = corridors(scenario), scenario.network
    band = green_bands(scenario, corridor)[0]

    def passes(time_s):
        ways = zip(corridor.outbound, corridor.outbound[1:], band.stop_lines, strict=False)
        return all(
            lights_at(network, network.nodes[at.node_id], time_s + at.travel_s)[Movement(a, b)]
            >= Light.PERMITTED
            for a, b, at in ways
        )

    end_s = band.start_s + band.width_s
    times_s = (band.start_s - 0.1, band.start_s + 0.1, end_s - 0.1, end_s + 0.1)
    assert list(map(passes, times_s)) == [False, True, True, False]


def test_no_corridor_passes_a_signal_that_responds_to_traffic():
    node = (scenario := arterial((0, 30))).network.nodes["J2"]
    actuated = node.replace(signal=node.signal.replace(control="actuated"))
    assert corridors(scenario.with_parts([actuated])) == []


def test_a_grid_has_a_corridor_for_each_street():
    found = corridors(templates.grid(3, 2))
    assert [len(corridor.signal_ids) for corridor in found] == [3, 3, 2, 2, 2]
    assert all(corridor.inbound for corridor in found)
    assert set(corridor_through(found, ["J2", "J5"]).signal_ids) == {"J2", "J5"}
    assert corridor_through(found, ["W1"]) is None
