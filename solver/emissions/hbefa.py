"""What one of today's vehicles emits, in g/s, at a speed in m/s and an acceleration in m/s².

    e = f₁ + f₂v + f₃a + f₄v² + f₅v³ + f₆av + f₇av²

It is 0 while the vehicle decelerates faster than it would coast, since its fuel is then cut off.
`hbefa_fits.py` has the coefficients.
"""

from typing import Literal, NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.emissions.hbefa_fits import FITS

Kind = Literal["petrol", "diesel", "electric", "van", "lorry", "bus", "two-wheeler"]

TERMS = ("idle", "v", "a", "v2", "v3", "av", "av2")
_IDLING_BELOW_M_S = 0.5
# Below this speed, the coasting deceleration falls to 0 in a straight line.
_ROLLING_OUT_M_S = 10 / 3.6

_CAR_NORMS = {
    "euro4": "Euro-4",
    "euro5": "Euro-5",
    "euro6ab": "Euro-6ab",
    "euro6c": "Euro-6c",
    "euro6d_temp": "Euro-6d-temp",
    "euro6d": "Euro-6d",
}
# Each class's kind, and its name among SUMO's HBEFA4 classes.
SUMO_CLASSES: dict[str, tuple[Kind, str]] = {
    **{f"petrol_{norm}": ("petrol", f"PC_petrol_{name}") for norm, name in _CAR_NORMS.items()},
    **{f"diesel_{norm}": ("diesel", f"PC_diesel_{name}") for norm, name in _CAR_NORMS.items()},
    "electric": ("electric", "PC_BEV"),
    "van_euro5": ("van", "LCV_diesel_N1-III_Euro-5"),
    "van_euro6ab": ("van", "LCV_diesel_N1-III_Euro-6ab"),
    "van_euro6d": ("van", "LCV_diesel_N1-III_Euro-6d"),
    "lorry_euro5": ("lorry", "RT_gt14-20t_Euro-V_SCR"),
    "lorry_euro6": ("lorry", "RT_gt14-20t_Euro-VI_A-C"),
    "light_lorry_euro6": ("lorry", "RT_le7.5t_Euro-VI_A-C"),
    "articulated_lorry_euro6": ("lorry", "TT_AT_gt34-40t_Euro-VI_A-C"),
    "bus_euro5": ("bus", "UBus_Std_gt15-18t_Euro-V_SCR"),
    "bus_euro6": ("bus", "UBus_Std_gt15-18t_Euro-VI_A-C"),
    "bus_electric": ("bus", "UBus_Electric_Std_gt15-18t"),
    "coach_euro6": ("bus", "Coach_3-Axes_gt18t_Euro-VI_A-C"),
    "motorcycle": ("two-wheeler", "MC_4S_gt250cc_preEuro"),
    "moped": ("two-wheeler", "Moped_le50cc_Euro-2"),
}


class VehicleClass(NamedTuple):
    kind: Kind
    coasting: tuple[float, ...]  # the deceleration is c₁ + c₂v
    coefficients: tuple[tuple[float, ...], ...]  # in mg/s: a row of `TERMS` for each pollutant

    def rates_g_per_s(self, speed: Floats, acceleration: Floats) -> Floats:
        """A row for each pollutant, and a column for each speed with its acceleration."""
        rolling = np.maximum(speed, _ROLLING_OUT_M_S)
        coasting = (self.coasting[0] + self.coasting[1] * rolling) * speed / rolling
        has_fuel = (speed <= _IDLING_BELOW_M_S) | (acceleration >= -coasting)
        rates = np.array(self.coefficients) @ terms(speed, acceleration)
        return np.maximum(rates, 0.0) * has_fuel / 1000


def terms(v: Floats, a: Floats) -> Floats:
    """A row for each of `TERMS`."""
    return np.array([np.ones_like(v), v, a, v**2, v**3, a * v, a * v**2])


CLASSES = {
    name: VehicleClass(kind, FITS[sumo_name][0], FITS[sumo_name][1:])
    for name, (kind, sumo_name) in SUMO_CLASSES.items()
}
