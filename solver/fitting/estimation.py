"""Estimates a fundamental diagram from measurements, and flags poorly determined parameters."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from solver.analysis.measurements import Measurements
from solver.arrays import Floats
from solver.fitting.diagram import KEYS_OF, PARAMETERS, Diagram
from solver.fitting.replay import RoadReplay

Residuals = Callable[[Diagram], Floats]

# In the misfit, an error of 100 veh/h per lane counts as much as one of 1 km/h.
_KMH_PER_LANE_FLOW = 0.01
# The loss is quadratic below this error and linear above it, so that outliers do not dominate.
_ROBUST_KMH = 2.0
_LIGHT_DENSITY, _QUEUE_DENSITY, _QUEUE_SPEED_SHARE = 18.0, 35.0, 0.6
_LEAST_SHARE_OF_READINGS = 0.01
_MAX_ITERATIONS = 12
_MAX_POINTS = 3000
_NUDGE, _LEAST_RISE, _LEAST_RISE_KMH = 1.2, 0.01, 0.005
_NO_FREE_FLOW, _NO_QUEUE = "the data has no free flow", "the data has no queue"


def fit_to_scatter(kind: str, data: Measurements, lanes: int) -> Diagram:
    """Fit the speed-density curve directly to the measured points, with no simulation."""
    density, speed_kmh = data.points(lanes, _MAX_POINTS)
    if not len(density):
        return Diagram.usual(kind)
    start, held = Diagram.usual(kind), _held(kind, data, lanes)
    if "speed_kmh" not in held:
        start = start.with_values({"speed_kmh": float(np.percentile(speed_kmh, 90))})

    def residuals(diagram: Diagram) -> Floats:
        return np.interp(density, *diagram.curve()) - speed_kmh

    return _minimise(
        residuals, start, [key for key in KEYS_OF[kind] if key not in held], 40
    ).rounded()


def fit_by_replay(
    kind: str, replay: RoadReplay, on_run: Callable[[], None]
) -> tuple[Diagram, dict[str, str]]:
    """Return the diagram whose replay best matches the stations, and a reason per doubtful value.

    Args:
        kind: The family.
        replay: The replay of the period to fit on.
        on_run: Called before each run. It may raise, to stop the search.
    """
    data, lanes = replay.data, replay.lanes
    held = _held(kind, data, lanes)
    keys = [key for key in KEYS_OF[kind] if key not in held]
    best = fit_to_scatter(kind, data, lanes)
    doubts = {key: f"{reason}, so it is held at a usual value" for key, reason in held.items()}
    doubts |= {
        key: f"{reason}, so it is extrapolated"
        for key, reason in _unseen(kind, data, lanes).items()
        if key not in held
    }
    if np.isnan(data.speed_kmh[:, 1:-1]).all():
        return best, doubts
    residuals = partial(_replay_residuals, replay, on_run)
    # The scatter of short intervals can mislead, and the search only goes downhill.
    usual = Diagram.usual(kind).with_values({"speed_kmh": best.values["speed_kmh"]})
    start = min(best, usual, key=lambda diagram: _misfit(residuals(diagram)))
    best = _minimise(residuals, start, keys, _MAX_ITERATIONS).rounded()
    least = _misfit(residuals(best))
    for key in (key for key in keys if key not in doubts):
        value, parameter = best.values[key], PARAMETERS[key]
        nudged = (best.with_values({key: _within(key, value * by)}) for by in (_NUDGE, 1 / _NUDGE))
        if not 1.02 * parameter.least < value < parameter.most / 1.02:
            doubts[key] = "the search ended at the edge of its range"
        elif any(
            _misfit(residuals(each)) - least < max(_LEAST_RISE * least, _LEAST_RISE_KMH)
            for each in nudged
        ):
            doubts[key] = f"a value {_NUDGE - 1:.0%} away fits as well"
    return best, doubts


def with_peak_at(diagram: Diagram, density: float, flow: float) -> Diagram:
    """The nearest diagram with this critical density and capacity per lane, and a similar jam."""
    return _through(diagram, (density, flow, diagram.jam_density), (1.0, 1.0, 0.1))


def with_jam_at(diagram: Diagram, density: float) -> Diagram:
    """The nearest diagram that has this jam density, with the same peak if it can."""
    return _through(diagram, (*diagram.peak, density), (0.1, 0.1, 1.0))


def _through(diagram: Diagram, wanted: Sequence[float], weights: Sequence[float]) -> Diagram:
    def residuals(trial: Diagram) -> Floats:
        misses = np.log([*trial.peak, trial.jam_density] / np.maximum(wanted, 1.0)) * weights
        moves = [trial.values[key] / max(value, 0.01) for key, value in diagram.values.items()]
        return np.append(misses, 0.003 * np.log(moves))

    return _minimise(residuals, diagram, list(diagram.values), 25, 1e-3).rounded()


def _unseen(kind: str, data: Measurements, lanes: int) -> dict[str, str]:
    """The parameters that describe a kind of traffic which the data lacks."""
    density, speed_kmh = data.points(lanes, _MAX_POINTS)
    is_light = density < _LIGHT_DENSITY
    # Short intervals catch gaps inside queues too, and those are light but slow.
    is_free = is_light & (speed_kmh >= np.percentile(speed_kmh, 75))
    unseen = {}
    if is_free.mean() < _LEAST_SHARE_OF_READINGS:
        unseen["speed_kmh"], is_queue = _NO_FREE_FLOW, density > _QUEUE_DENSITY
    else:
        is_queue = ~is_light & (speed_kmh < _QUEUE_SPEED_SHARE * np.median(speed_kmh[is_free]))
    if is_queue.mean() < _LEAST_SHARE_OF_READINGS:
        unseen = {key: _NO_QUEUE for key in KEYS_OF[kind] if key != "speed_kmh"}
    return unseen


def _held(kind: str, data: Measurements, lanes: int) -> dict[str, str]:
    """The parameters to hold at usual values. LWR and ARZ have none: any arc fixes a parabola."""
    return {} if kind in ("lwr", "arz") else _unseen(kind, data, lanes)


def _replay_residuals(replay: RoadReplay, on_run: Callable[[], None], diagram: Diagram) -> Floats:
    """The replay's speed and flow errors. Speeds alone would leave the densities undetermined."""
    on_run()
    data, readings = replay.data, replay.run(replay.scenario(diagram))
    flow_errors = (readings.flow - data.flow) * (_KMH_PER_LANE_FLOW / replay.lanes)
    errors = np.array([readings.speed_kmh - data.speed_kmh, flow_errors])[..., 1:-1]
    return errors[~np.isnan(errors)]


def _misfit(residuals: Floats) -> float:
    return float(np.mean(np.hypot(residuals, _ROBUST_KMH)) - _ROBUST_KMH)


def _within(key: str, value: float) -> float:
    return min(max(value, PARAMETERS[key].least), PARAMETERS[key].most)


def _minimise(
    residuals: Residuals, start: Diagram, keys: Sequence[str], iterations: int, step: float = 0.02
) -> Diagram:
    """Least squares in log space. Finite differences are wide, because a replay is not smooth."""
    lows, firsts, highs = np.log(
        [(PARAMETERS[k].least, _within(k, start.values[k]), PARAMETERS[k].most) for k in keys]
    ).T
    known: dict[bytes, Floats] = {}

    def diagram_at(moves: Floats) -> Diagram:
        values = zip(keys, (firsts + moves).tolist(), strict=True)
        return start.with_values({key: _within(key, math.exp(log)) for key, log in values})

    def errors(moves: Floats) -> Floats:
        if moves.tobytes() not in known:
            known[moves.tobytes()] = residuals(diagram_at(moves))
        return known[moves.tobytes()].copy()

    def slopes(moves: Floats) -> Floats:
        steps = np.diag(np.where(firsts + moves + step < highs, step, -step))
        return np.array([(errors(moves + each) - errors(moves)) / each.sum() for each in steps]).T

    found = least_squares(
        errors,
        np.zeros(len(keys)),
        slopes,
        (lows - firsts - 1e-3, highs - firsts + 1e-3),
        loss="soft_l1",
        f_scale=_ROBUST_KMH,
        ftol=3e-4,
        xtol=1e-3,
        max_nfev=iterations,
    )
    return diagram_at(found.x)
