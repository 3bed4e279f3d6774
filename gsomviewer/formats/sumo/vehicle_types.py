"""SUMO's vehicle types, with the defaults that each class of vehicle has."""

from typing import Any, NamedTuple

from gsomviewer.formats.sumo.elements import Element
from gsomviewer.formats.sumo.net import CAR


class VehicleType(NamedTuple):
    vehicle_class: str = CAR
    length_m: float = 5.0
    min_gap_m: float = 2.5
    acceleration: float = 2.6  # m/s²
    emission_class: str = "HBEFA4/PC_petrol_Euro-4"
    deceleration: float = 4.5
    tau_s: float = 1.0  # the time gap that its driver keeps
    sigma: float = 0.5  # how much its driver dawdles, from 0 to 1

    @property
    def spacing_m(self) -> float:
        """From one front to the next in a queue."""
        return self.length_m + self.min_gap_m


_VAN = "HBEFA4/LCV_diesel_N1-III_Euro-6ab"
# From SUMO's page "Vehicle Type Parameter Defaults". Other classes are like cars.
_CLASSES = {
    kind.vehicle_class: kind
    for kind in (
        VehicleType("evehicle", emission_class="Zero/default"),
        VehicleType("delivery", 6.5, emission_class=_VAN),
        VehicleType("emergency", 6.5, emission_class=_VAN),
        VehicleType("truck", 7.1, 2.5, 1.3, "HBEFA4/RT_le7.5t_Euro-VI_A-C", 4.0),
        VehicleType("trailer", 16.5, 2.5, 1.1, "HBEFA4/TT_AT_gt34-40t_Euro-VI_A-C", 4.0),
        VehicleType("bus", 12.0, 2.5, 1.2, "HBEFA4/UBus_Std_gt15-18t_Euro-VI_A-C", 4.0),
        VehicleType("coach", 14.0, 2.5, 2.0, "HBEFA4/Coach_3-Axes_gt18t_Euro-VI_A-C", 4.0),
        VehicleType("motorcycle", 2.2, 2.5, 6.0, "HBEFA4/MC_4S_gt250cc_preEuro", 10.0),
        VehicleType("moped", 2.1, 2.5, 1.1, "HBEFA4/Moped_le50cc_Euro-2", 7.0),
    )
}
_NOT_MOTOR_TRAFFIC = frozenset(
    [
        "pedestrian",
        "wheelchair",
        "bicycle",
        "scooter",
        "tram",
        "subway",
        "cable_car",
        "rail",
        "rail_urban",
        "rail_electric",
        "rail_fast",
        "ship",
        "container",
        "aircraft",
        "drone",
    ]
)
_ATTRIBUTES = {
    "length_m": "length",
    "min_gap_m": "minGap",
    "acceleration": "accel",
    "deceleration": "decel",
    "tau_s": "tau",
    "sigma": "sigma",
}

DEFAULT_TYPE = "DEFAULT_VEHTYPE"
BUILT_IN_TYPES = {
    DEFAULT_TYPE: VehicleType(),
    "DEFAULT_TAXITYPE": VehicleType("taxi"),
    "DEFAULT_BIKETYPE": VehicleType("bicycle"),
    "DEFAULT_PEDTYPE": VehicleType("pedestrian"),
    "DEFAULT_RAILTYPE": VehicleType("rail"),
}


def usual_type(vehicle_class: str) -> VehicleType:
    """A vehicle of this class with nothing else given."""
    return _CLASSES.get(vehicle_class) or VehicleType(vehicle_class)


def read_type(element: Element) -> VehicleType:
    """A <vType>. Older files give the driver's values in a child element."""
    kind = usual_type(element.get("vClass", CAR))
    values: dict[str, Any] = kind._asdict()
    values["emission_class"] = element.get("emissionClass", kind.emission_class)
    for part in (element, *element.children):
        values |= {key: part.number(name, values[key]) for key, name in _ATTRIBUTES.items()}
    return VehicleType(**values)


def is_motor_traffic(kind: VehicleType) -> bool:
    """Whether it queues with the cars on a road."""
    return kind.vehicle_class not in _NOT_MOTOR_TRAFFIC
