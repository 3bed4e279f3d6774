"""The model's parameters for the drivers that a SUMO simulation describes.

The constants describe SUMO's default (Krauss) drivers on single lanes and lone junctions, as
`python -m benchmarks.sumo_drivers` measures them. None comes from a real place.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gsomviewer.formats.sumo.vehicle_types import VehicleType
from solver.network.right_of_way import Gaps

_CAR_LENGTHS_M = (3.0, 7.0)
TOWN_SPEED_MS = 50 / 3.6
# A queue discharges at the speed of its slower drivers, which is this share of the mean.
_PACE_OF_A_QUEUE = 0.9
# SUMO's drivers stop for amber if they can, however long it lasts.
_GREEN_EXTENSION_S = 1.0
# A fluid flows from the first instant of green. This much more lost time makes its delays agree.
_FIRST_CAR_S = 0.7
# The Highway Capacity Manual's lane utilisation factor: drivers do not fill two lanes evenly.
_USE_OF_SEVERAL_LANES = 0.95
_USUAL_GREEN_S = 25.0
_CROSSING_GAP_S, _MERGING_GAP_S = 6.6, 9.0
_SHORTEST_FOLLOW_UP_S = 2.5
_STOP_SIGN = Gaps(4.5, 4.0)  # added to the critical gap and the follow-up time


class Drivers:
    """A simulation's average car, and the passenger car equivalents of its other vehicles."""

    def __init__(self, vehicles: Mapping[VehicleType, float], approach_ms: float) -> None:
        """Take the number of each type, and the usual speed limit before a signal."""
        cars = {kind: count for kind, count in vehicles.items() if _is_car(kind)}
        cars = cars or {VehicleType(): 1.0}
        means: dict[str, Any] = {
            name: float(
                np.average([getattr(kind, name) for kind in cars], weights=[*cars.values()])
            )
            for name, default in VehicleType._field_defaults.items()
            if isinstance(default, float)
        }
        self.car = VehicleType(**means)
        self._lost_s = min(max(round(_lost_s(self.car, approach_ms) + _FIRST_CAR_S), 0), 10)

    def car_equivalent(self, kind: VehicleType) -> float:
        """How many cars could leave a queue in the time that one of these takes."""
        if _is_car(kind):
            return 1.0
        cars = served_per_green(self.car, TOWN_SPEED_MS)
        return round(cars / served_per_green(kind, TOWN_SPEED_MS), 1)

    def saturation_flow(self, speed_ms: float, lanes: int = 1) -> float:
        """The veh/h per lane at which the model serves as many cars in a usual green as SUMO."""
        flow = 3600 * served_per_green(self.car, speed_ms) / (_USUAL_GREEN_S - self._lost_s)
        return flow * (_USE_OF_SEVERAL_LANES if lanes > 1 else 1.0)

    def turning_factor(self, limit_ms: float, turning_ms: float) -> float:
        """The through-car equivalent of a car that must slow down to turn."""
        factor = self.saturation_flow(limit_ms) / self.saturation_flow(turning_ms)
        return round(min(max(factor, 1.0), 10.0), 2)

    def gaps(self, turning_ms: float, merges: bool, must_stop: bool, share_met: float) -> Gaps:
        """A movement's critical gap and follow-up time.

        `share_met` is the share of the conflicting lanes that it crosses or enters.
        """
        follow_up_s = min(max(_headway_s(self.car, turning_ms), _SHORTEST_FOLLOW_UP_S), 10)
        critical_s = _MERGING_GAP_S if merges else _CROSSING_GAP_S
        # Capacity falls as exp(−q·(t_c − t_f/2)), so this has the effect of a smaller flow q.
        critical_s = follow_up_s / 2 + share_met * (critical_s - follow_up_s / 2)
        if must_stop:
            critical_s += _STOP_SIGN[0]
            follow_up_s += _STOP_SIGN[1]
        return Gaps(round(critical_s, 1), round(follow_up_s, 1))

    def model(self) -> dict[str, Any]:
        """Keys of a scenario's [model]."""
        return {
            "jam_density": round(1000 / min(max(self.car.spacing_m, 1), 100), 1),
            "start_up_loss_s": _GREEN_EXTENSION_S + self._lost_s,
            "green_extension_s": _GREEN_EXTENSION_S,
        }


def served_per_green(kind: VehicleType, speed_ms: float, green_s: float = _USUAL_GREEN_S) -> float:
    """How many of a lane's queue cross the stop line in one green and its amber."""
    return (green_s - min(_lost_s(kind, speed_ms), green_s / 2)) / _headway_s(kind, speed_ms)


def _lost_s(kind: VehicleType, speed_ms: float) -> float:
    """The lost time of a green: the start-up loss, less the part of the amber that is used."""
    return 0.35 * speed_ms / math.sqrt(max(kind.acceleration, 0.1)) - 1.7


def _is_car(kind: VehicleType) -> bool:
    return _CAR_LENGTHS_M[0] <= kind.length_m <= _CAR_LENGTHS_M[1]


def _headway_s(kind: VehicleType, speed_ms: float) -> float:
    """The saturation headway: the time gap, an allowance for dawdling, and spacing / speed."""
    dawdling_ms = kind.sigma * kind.acceleration / 2
    pace_ms = _PACE_OF_A_QUEUE * max(speed_ms - dawdling_ms, 1.0)
    return kind.tau_s + 0.05 + kind.sigma / 2 + kind.spacing_m / pace_ms
