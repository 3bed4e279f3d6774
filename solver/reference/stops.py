"""What a fleet of today's vehicles emits as it cruises, idles and stops. See docs/emissions.md.

Vehicles carry E = v², in m²/s², which follows the fluid's speed at bounded rates.
"""

from functools import cache

import numpy as np
from scipy.integrate import quad

from solver.arrays import Floats
from solver.schema import Fleet

A, B = 2.0, 3.0  # m/s², in pulling away and in braking


def lost_time_s(V: float) -> float:
    """How much longer a stop from V m/s takes than driving on, with no wait."""
    return V / (2 * A) + V / (2 * B)


def next_energy(E: float, u: float, V: float, seconds: float) -> float:
    """E after some time in traffic that moves at u m/s, under the speed limit V."""
    if u**2 > E:
        return min(E + 2 * A * u * seconds, u**2)
    delay_s = (1 - u / V) * seconds
    return max(E - V**2 * delay_s / lost_time_s(V), u**2)


def emitted_g(fleet: Fleet, V: float, cruising_s: float, delay_s: float, starts: float) -> Floats:
    """Each pollutant's grams, from the time at the limit V, the delay and the starts from rest."""
    grams = np.zeros(4)
    for name, share in fleet.mix().items():
        for index, f in enumerate(fleet.vehicle(name).coefficients):
            cruising, idling, stop = _costs(f, V)
            grams[index] += share * (cruising * cruising_s + idling * delay_s + stop * starts)
    return grams / fleet.cars_per_vehicle


@cache
def _costs(f: tuple[float, ...], V: float) -> tuple[float, float, float]:
    """One pollutant's g/s at V and at rest, and the grams that a stop adds to those."""
    cruising, idling = _rate(f, V, 0), _rate(f, 0, 0)
    pulling_away = quad(lambda t: _rate(f, A * t, A), 0, V / A)[0]
    stop_m = V**2 / (2 * A) + V**2 / (2 * B)  # braking emits nothing
    stop = pulling_away - cruising * stop_m / V - idling * lost_time_s(V)
    return cruising, idling, max(stop, 0.0)


def _rate(f: tuple[float, ...], v: float, a: float) -> float:
    terms = (1, v, a, v**2, v**3, a * v, a * v**2)
    return max(sum(each * term for each, term in zip(f, terms, strict=True)), 0.0) / 1000
