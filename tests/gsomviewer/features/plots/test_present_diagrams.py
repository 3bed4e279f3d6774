"""The fundamental diagram and the junction diagram, which show the present time."""

import pytest

from gsomviewer.features.plots.junction_diagram import explanation
from solver.analysis.junction_state import junction_state
from solver.simulation import Run
from tests.support.small_networks import junction, one_road, signal
from tests.support.streets import street
from tests.support.window import click, on_map, settle, wait_until

BUSY, QUIET = {"density": 50}, {"flow": 200}


def test_the_cells_lie_on_their_curve_with_demand_and_supply(open_window):
    initial = [{"density": 80, "drivers": 1}, {"from_m": 500, "density": 20, "drivers": 1}]
    model = {"speed_kmh": 100, "jam_density": 100}
    window = open_window(one_road(initial=initial, lanes=2, model=model))
    view = window.areas.show_view("fundamental")
    density, flow = view.cells["flow"].getData()
    assert density == pytest.approx([80] * 5 + [20] * 5)
    assert flow == pytest.approx([3200] * 10)
    peaks = [curve.getData()[1].max() for curve in view.curves["flow"]]
    assert peaks == sorted(peaks)
    assert peaks[-1] == pytest.approx(5000)
    assert "send 3,200 veh/h, and its start can take 3,200 veh/h" in view.caption.text()
    assert sum(row[0] == "cell" for row in view.table().rows) == 10
    window.player.go_to_end()
    settle(window)
    assert not len(view.cells["flow"].getData()[0])


def test_the_solutions_move_with_beta(open_window):
    window = open_window("merge")
    view = window.areas.show_view("junction")
    window.document.set_controls({"J.beta": 0.2})
    settle(window)
    (q_1,), (q_2,) = view.strict_dot.getData()
    assert (q_1, q_2) == pytest.approx((70 * 12 * (1 - 12 / 133), q_1 / 4))
    assert view.dot.getData()[1][0] > q_2
    assert view.explanation.text().startswith("The demand of road 1 binds")

    window.player.pin(window.player.outcome)
    window.document.set_controls({"J.beta": 0.9})
    settle(window)
    wait_until(lambda: len(view.baseline_dot.data))
    assert view.explanation.text().startswith("The supply of road 3 binds")
    assert view.table().rows[-1] == ("Baseline", pytest.approx(q_1), pytest.approx(q_2), q_1 + q_2)


def test_a_click_on_the_map_picks_the_junction(window):
    view = window.areas.show_view("junction")
    assert "merge at J1" in view.caption.text()
    click(window.map, on_map(window, 0, -1910))
    assert view.caption.text() == "The diverge at J2."
    window.document.select(roads=["5"])
    assert "merge at J3" in view.caption.text()


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (junction([QUIET, QUIET], ["free"]), "Both demands bind"),
        (junction([BUSY, BUSY], ["free"]), "Both roads queue"),
        (junction([BUSY, QUIET], ["free"]), "road in2 passes in full, and road in1 takes the rest"),
        (junction([BUSY, QUIET], ["free"], rule="strict"), "holds road in1 to its share"),
        (junction([{"flow": 0}] * 2, ["free"]), "No traffic"),
        (junction([BUSY, QUIET], ["free"], signal=signal((900,))), "Both roads have a red light"),
        (junction([BUSY, QUIET], ["free"], signal=signal((900, "in2"))), "in2 has green, and its"),
        (junction([BUSY] * 2, [{"capacity": 9}], signal=signal((9, "in1"))), "supply of road out1"),
        (junction([BUSY], ["free", "free"]), "The demand of road in1 binds"),
        (junction([BUSY], ["free", {"capacity": 9}]), "out2 binds. Vehicles keep their order, so"),
        (junction([BUSY], ["free", "free"], signal=signal((900,))), "red for road in1"),
    ],
)
def test_the_words_name_the_limit_that_binds(scenario, words):
    assert words in explanation(junction_state(scenario, Run(scenario).frame_at(590), "J"))


def test_cells_held_at_red_stay_on_their_own_roads_triangle(open_window):
    scenario = street(50, cell_m=20, duration_s=120, signal=signal((27, "in"), (33,)))
    slow = scenario.roads[0].replace(speed_kmh=30, saturation_flow=1500)
    window = open_window(scenario.with_parts([slow]))
    view = window.areas.show_view("fundamental")
    window.player.seek(115)
    settle(window)
    assert window.map.frame.speed_kmh[19] == 0
    density, flow = view.cells["flow"].getData()
    assert density[-1] > 10
    assert flow == pytest.approx(30 * density)
    assert view.curves["flow"][2].getData()[1].max() == pytest.approx(1500)
