"""The lanes that a way's tags leave to cars, and the arrows painted on them."""

import re

from gsomviewer.formats.osm.tags import (
    CAR_MODES,
    CLOSED,
    OPEN,
    Direction,
    Tags,
    directions,
    road_class,
)

_COUNT = re.compile(r"\s*([0-9]{1,3})(?![0-9])")
_PUBLIC_TRANSPORT = ("bus", "psv", "taxi")


def car_lanes(tags: Tags, direction: Direction) -> int:
    """The lanes that cars may use in one direction."""
    return (stated_lanes(tags, direction) or road_class(tags).lanes) - reserved_lanes(
        tags, direction
    )


def stated_lanes(tags: Tags, direction: Direction) -> int | None:
    """The lanes for motor traffic in one direction, or None if the tags do not say."""
    other: Direction = "backward" if direction == "forward" else "forward"
    is_two_way = len(directions(tags)) == 2
    total, own = _count(tags, "lanes"), _count(tags, f"lanes:{direction}")
    if not own and (is_two_way or not total):
        own = len(_users(tags, direction))
    if not own and total:
        opposite = _count(tags, f"lanes:{other}")
        if is_two_way:
            opposite = opposite or len(_users(tags, other))
        else:
            opposite = opposite or _has_contraflow_bus_lane(tags)
        own = total - _count(tags, "lanes:both_ways") - opposite
        if is_two_way and not opposite:
            # An odd lane goes forward.
            own = (own + 1) // 2 if direction == "forward" else own // 2
        own = max(own, 1)
    return own or None


def reserved_lanes(tags: Tags, direction: Direction) -> int:
    """How many of the stated lanes are not for cars. One is always left for them."""
    ways = len(directions(tags)) or 1
    counted = max(
        _count(tags, f"lanes:{user}:{direction}") or _count(tags, f"lanes:{user}") // ways
        for user in _PUBLIC_TRANSPORT
    )
    listed = sum(not is_for_cars for is_for_cars in _users(tags, direction).values())
    reserved = listed or counted or _busways(tags, direction)
    return min(reserved, (stated_lanes(tags, direction) or 1) - 1)


def arrows(tags: Tags, direction: Direction) -> list[set[str]]:
    """The words of `turn:lanes` for each lane that cars may use, from left to right."""
    painted = _by_lane(tags, "turn", direction)
    if not painted and car_lanes(tags, direction) == 1:
        painted = [tags.get(f"turn:{direction}", "")]
    users = _users(tags, direction)
    kept = [words for index, words in enumerate(painted) if users.get(index, not users)]
    words = [{word.strip() for word in each.split(";")} - {"", "none"} for each in kept]
    return words if any(words) else []


def _by_lane(tags: Tags, key: str, direction: Direction) -> list[str]:
    """The values of a tag such as `bus:lanes`, which needs no direction on a one-way road."""
    value = tags.get(f"{key}:lanes:{direction}")
    if value is None and f"{key}:lanes" in tags and directions(tags) == (direction,):
        value = tags[f"{key}:lanes"]
    return [] if value is None else [each.strip().lower() for each in value.split("|")]


def _users(tags: Tags, direction: Direction) -> dict[int, bool]:
    """Whether cars may use each listed lane. As in `lanes`, cycle lanes do not count."""
    keys = (*CAR_MODES, "access", *_PUBLIC_TRANSPORT, "bicycle", "cycleway", "turn")
    lists = {key: each for key in keys if (each := _by_lane(tags, key, direction))}
    users = {}
    for index in range(max(map(len, lists.values()), default=0)):
        lane = {key: values[index] for key, values in lists.items() if index < len(values)}
        rules = (lane.get(mode) for mode in (*CAR_MODES, "access"))
        rule = next((rule for rule in rules if rule in OPEN or rule in CLOSED), None)
        is_for_buses = any(lane.get(user) == "designated" for user in _PUBLIC_TRANSPORT)
        is_for_cycles = lane.get("bicycle") == "designated" or lane.get("cycleway") == "lane"
        if is_for_buses or rule in OPEN or not is_for_cycles:
            users[index] = rule in OPEN if rule else not is_for_buses
    return users


def _busways(tags: Tags, direction: Direction) -> int:
    """The bus lanes that `busway` marks. On a two-way road, the right side runs forward."""
    is_two_way = len(directions(tags)) == 2
    own_side = "right" if direction == "forward" else "left"
    sides = (own_side,) if is_two_way else ("left", "right")
    on_sides = sum(tags.get(f"busway:{side}", tags.get("busway:both")) == "lane" for side in sides)
    return on_sides or int(tags.get("busway") == "lane")


def _has_contraflow_bus_lane(tags: Tags) -> bool:
    return "opposite_lane" in (tags.get(f"busway{side}") for side in ("", ":left", ":right"))


def _count(tags: Tags, key: str) -> int:
    """The first number of a value such as "2;3", or 0."""
    match = _COUNT.match(tags.get(key, ""))
    return int(match[1]) if match else 0
