"""Speed limits as mappers write them: numbers, mph, lists, words and country codes."""

import re

from gsomviewer.formats.networks.road_classes import KMH_PER_MPH
from gsomviewer.formats.osm.tags import Direction, Tags

_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knots": 1.852}
_NUMBER = re.compile(r"([0-9]{1,3}(?:[.,][0-9]+)?)\s*([a-z/]*)")
_CODE = re.compile(r"([a-z]{2})(?:-[a-z]+)?:(.+)")
_ZONE = re.compile(r"(?:zone:?)?([0-9]{1,3})")

# "none" takes the advisory speed of German motorways.
_WORDS = {"walk": 7.0, "none": 130.0}
# The commonest limit for each context, and the countries that differ from it.
_CONTEXTS = {
    "living_street": 20.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 100.0,
    "motorroad": 100.0,
    "expressway": 110.0,
    "motorway": 130.0,
}
_BY_COUNTRY = {
    "at": {"rural": 100, "living_street": 7},
    "be": {"rural": 70, "motorway": 120},
    "by": {"urban": 60, "motorway": 110},
    "ch": {"rural": 80, "motorway": 120},
    "de": {"rural": 100, "living_street": 7},
    "dk": {"rural": 80},
    "es": {"motorway": 120},
    "fi": {"rural": 80, "motorway": 120},
    "fr": {"rural": 80},
    "nl": {"rural": 80, "living_street": 15},
    "no": {"rural": 80, "motorway": 110},
    "pl": {"motorway": 140},
    "pt": {"motorway": 120},
    "ru": {"urban": 60, "motorway": 110},
    "se": {"rural": 70, "motorway": 110},
}
_BRITISH_MPH = {
    "urban": 30,
    "nsl_restricted": 30,
    "rural": 60,
    "nsl_single": 60,
    "nsl_dual": 70,
    "motorway": 70,
}


def speed_kmh(tags: Tags, direction: Direction) -> float | None:
    """A way's limit, or None if no tag gives one. Of a list, the lowest holds."""
    for key in (
        f"maxspeed:{direction}",
        "maxspeed",
        "maxspeed:type",
        "source:maxspeed",
        "zone:maxspeed",
        "zone:traffic",
    ):
        entries = [entry.strip() for entry in re.split("[;|]", tags.get(key, "").lower())]
        # In "20;30 mph" the one unit serves the whole list.
        unit = "mph" if entries[-1].endswith("mph") else ""
        if speeds := [speed for entry in entries if (speed := _speed_kmh(entry, unit))]:
            return min(speeds)
    return None


def _speed_kmh(entry: str, unit: str) -> float | None:
    if number := _NUMBER.fullmatch(entry):
        return float(number[1].replace(",", ".")) * _UNITS.get(number[2] or unit, 0)
    if not (code := _CODE.fullmatch(entry)):
        return _WORDS.get(entry)
    country, context = code.groups()
    zone = _ZONE.fullmatch(context)
    if country in ("gb", "uk"):
        return KMH_PER_MPH * (int(zone[1]) if zone else _BRITISH_MPH.get(context, 0))
    if zone:
        return float(zone[1])
    return _BY_COUNTRY.get(country, {}).get(context, _CONTEXTS.get(context))
