"""What real vehicles emit in a stop, which the fluid makes instantly. See docs/emissions.md.

A trip consists of cruising at the limit V, idling for its delay, and some stops. In a stop, a
vehicle brakes at b with its fuel cut off, and accelerates at a. Cruising over the same distance
takes T = V/2a + V/2b, and the stop takes 2T. So

    grams per stop = grams while accelerating − (cruising rate + idling rate)·T
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.emissions.hbefa import VehicleClass

# In m/s². These are assumed for all vehicle classes alike, and are not fitted to measurements.
ACCELERATION, DECELERATION = 2.0, 3.0
# v² falls by twice this for each metre lost against the limit, so that a delay of T is a full stop.
SLOWING = ACCELERATION * DECELERATION / (ACCELERATION + DECELERATION)

# The points of two-point Gauss quadrature, as shares of V. They give the mean of a cubic exactly.
_GAUSS = (0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5)


class Factors(NamedTuple):
    """Each has a row for every pollutant, and a column for every speed limit."""

    cruising_g_per_s: Floats
    idling_g_per_s: Floats
    stop_g: Floats


@lru_cache(256)
def factors_of(vehicle: VehicleClass, limits_m_s: tuple[float, ...]) -> Factors:
    """What one vehicle emits under each of these limits."""
    limit_m_s = np.array(limits_m_s)
    zero = np.zeros_like(limit_m_s)
    cruising, idling = vehicle.rates_g_per_s(limit_m_s, zero), vehicle.rates_g_per_s(zero, zero)
    rates = [vehicle.rates_g_per_s(share * limit_m_s, zero + ACCELERATION) for share in _GAUSS]
    pulling_away_g = np.mean(rates, axis=0) * limit_m_s / ACCELERATION
    lost_s = limit_m_s / (2 * SLOWING)
    # Some fits hardly rise with acceleration, and would give a stop negative emissions.
    return Factors(cruising, idling, np.maximum(pulling_away_g - (cruising + idling) * lost_s, 0.0))
