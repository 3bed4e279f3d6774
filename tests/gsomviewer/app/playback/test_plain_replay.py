"""On a machine that cannot compile the kernel, the window plays by the plain solver."""

import numpy as np
import pytest

import gsomviewer
from gsomviewer.app.playback.replay import Replay
from gsomviewer.bundled import RESOURCES
from solver.errors import CompilerError
from solver.kernel import compiler
from tests.support.editor import Key, press
from tests.support.window import settle


def briefly(name, duration_s=60):
    scenario = gsomviewer.load(next(RESOURCES.rglob(f"{name}.toml")))
    return scenario.replace(
        simulation=scenario.simulation.replace(duration_s=duration_s), events=()
    )


def break_the_compiler(monkeypatch):
    attempts = []

    def fail(types):
        attempts.append(types)
        raise CompilerError("Numba could not compile the solver.")

    monkeypatch.setattr(compiler, "_kernel", None)
    monkeypatch.setattr(compiler, "_load_kernel", fail)
    return attempts


@pytest.mark.parametrize(
    "name", ["roundabout-signals", "moving-bottleneck", "ramp-metering", "responsive-signals"]
)
def test_it_shows_the_traffic_that_the_kernel_would(name, monkeypatch):
    scenario = briefly(name, 30)
    expected, outcome = Replay(scenario).frame_at(20.3), Replay(scenario).outcome()
    break_the_compiler(monkeypatch)
    replay = Replay(scenario)
    plain_outcome, frame = replay.outcome(), replay.frame_at(20.3)
    for field in ("vehicles_in", "waiting", "signal_lag_s", "meter_flow", "lorry_m"):
        np.testing.assert_allclose(getattr(frame, field), getattr(expected, field), atol=1e-6)
    np.testing.assert_allclose(frame.density, expected.density, atol=0.01)
    np.testing.assert_allclose(plain_outcome.curve.nox_g_per_h[1:], outcome.curve.nox_g_per_h[1:])
    assert plain_outcome.totals.delay_hours == pytest.approx(outcome.totals.delay_hours)


def test_the_window_says_so_and_its_sliders_still_work(open_window, monkeypatch):
    scenario = briefly("roundabout")
    expected = gsomviewer.simulate(scenario.with_controls({"west.drivers": 0.9}))
    attempts = break_the_compiler(monkeypatch)
    window = open_window(scenario)
    window.document.set_controls({"west.drivers": 0.9})
    window.player.seek(30)
    settle(window)
    assert window.player.outcome.totals.nox_g == pytest.approx(expected.nox_g)
    assert window.map.frame.time_s == 30 and window.map.frame.density.any()
    assert "could not be compiled" in window.notices.text()
    assert len(attempts) == 1
    press(window, Key.Key_E)
    solver_notice, editor_hint = window.notices.text().splitlines()
    assert "could not be compiled" in solver_notice and "click" in editor_hint.lower()


def test_a_scenario_too_large_for_it_is_refused(monkeypatch):
    scenario = gsomviewer.load("roundabout").replace(simulation={"duration_s": 3600, "cell_m": 10})
    break_the_compiler(monkeypatch)
    with pytest.raises(CompilerError, match="too large for the plain solver"):
        Replay(scenario).frame_at(0.0)
