"""What tags say about cars: where they may go, in which direction, and what stops them."""

from collections.abc import Mapping
from typing import Literal

from gsomviewer.formats.networks.road_classes import CLASSES, CONNECTOR, RoadClass

Tags = Mapping[str, str]
Direction = Literal["forward", "backward"]

# Driveways, car parks and farm tracks: read only to say how much was left out.
MINOR_CLASSES = frozenset({"service", "track"})

_BOTH: tuple[Direction, ...] = ("forward", "backward")
CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific decides
OPEN = frozenset({"yes", "permissive", "designated", "destination", "discouraged", "unknown"})
CLOSED = frozenset(
    {"no", "private", "agricultural", "forestry", "delivery", "emergency", "military"}
    | {"bus", "psv", "permit", "customers"}
)
_ONEWAY: dict[str, tuple[Direction, ...]] = {
    **dict.fromkeys(("yes", "true", "1"), _BOTH[:1]),
    **dict.fromkeys(("-1", "reverse"), _BOTH[1:]),
    **dict.fromkeys(("no", "false", "0", "alternating"), _BOTH),
    "reversible": (),
}
_FIXED_BARRIERS = frozenset(
    {"bollard", "block", "jersey_barrier", "planter", "chain", "rope", "log", "debris", "fence"}
    | {"wall", "guard_rail", "tank_trap", "bus_trap", "sump_buster", "cycle_barrier", "stile"}
    | {"motorcycle_barrier", "kissing_gate", "turnstile", "full-height_turnstile", "horse_stile"}
)
_SIGNALLED_CROSSINGS = ("pelican", "puffin", "toucan", "pegasus")


def road_class(tags: Tags) -> RoadClass:
    return CLASSES.get(tags["highway"], CONNECTOR)


def is_ring(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def directions(tags: Tags) -> tuple[Direction, ...]:
    """The directions in which a way runs; none if that changes by the hour."""
    for key in (*(f"oneway:{mode}" for mode in CAR_MODES), "oneway"):
        if (value := tags.get(key, "").strip().lower()) in _ONEWAY:
            return _ONEWAY[value]
    is_implied = is_ring(tags) or tags["highway"] in ("motorway", "motorway_link")
    return _BOTH[:1] if is_implied else _BOTH


def open_directions(tags: Tags) -> list[Direction]:
    """The directions in which cars may use a way."""
    return [each for each in directions(tags) if _admits_cars(tags, each) is not False]


def blocks_cars(node_tags: Tags) -> bool:
    """Whether a node is a barrier to cars. A gate is open unless its tags close it."""
    if node_tags.get("barrier", "no") == "no":
        return False
    if (admits := _admits_cars(node_tags)) is not None:
        return not admits
    return node_tags["barrier"] in _FIXED_BARRIERS or node_tags.get("locked") == "yes"


def facing(node_tags: Tags, direction: Direction) -> bool:
    """Whether a sign or signal on a node is meant for traffic in this direction."""
    given = stated_facing(node_tags)
    return given is None or given == direction


def stated_facing(node_tags: Tags) -> str | None:
    """The direction of the traffic that a sign or signal is for, if it is for only one."""
    keys = ("traffic_signals:direction", "stop:direction", "give_way:direction", "direction")
    given = next((node_tags[key] for key in keys if key in node_tags), None)
    return given if given in _BOTH else None


def is_signal(node_tags: Tags) -> bool:
    """Whether a node is the signal of a junction."""
    kind = node_tags.get("traffic_signals")
    is_idle = kind in ("blinker", "blink_mode", "emergency")
    is_for_walkers = kind in ("crossing", "pedestrian_crossing")
    return node_tags.get("highway") == "traffic_signals" and not (is_idle or is_for_walkers)


def is_signalled_crossing(node_tags: Tags) -> bool:
    """Whether a node is a crossing with lights for those on foot, and no junction's signal."""
    if is_signal(node_tags) or node_tags.get("crossing:signals") == "no":
        return False
    return (
        "traffic_signals" in node_tags.get("crossing", "")
        or node_tags.get("crossing:signals") == "yes"
        or node_tags.get("traffic_signals") in ("crossing", "pedestrian_crossing")
        or node_tags.get("crossing_ref", node_tags.get("crossing")) in _SIGNALLED_CROSSINGS
    )


def _admits_cars(tags: Tags, direction: Direction = "forward") -> bool | None:
    for mode in (*CAR_MODES, "access"):
        values = set(tags.get(f"{mode}:{direction}", tags.get(mode, "")).split(";"))
        if values & (OPEN | CLOSED):
            return bool(values & OPEN)
    return None
