"""The units of a GMNS network, and its lengths checked against its geometry."""

import math
from collections.abc import Mapping, Sequence
from statistics import median

from gsomviewer.formats.gmns.folder import GmnsRow, Quantity
from gsomviewer.formats.gmns.shapes import METRES, LinkShapes
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.networks.road_classes import KMH_PER_MPH
from solver.network.geometry import length_of

_LENGTH_NAMES = {
    "metres": ("m", "meter", "meters", "metre"),
    "kilometres": ("km", "kilometer", "kilometers", "kilometre"),
    "feet": ("ft", "foot"),
    "miles": ("mi", "mile"),
}
_KMH = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
_SPEED_NAMES = {"km/h": ("kph", "kmh", "km_h", "kmph", "km/hr"), "mph": ("mi/h",), "m/s": ("mps",)}

SEVERAL_VALUES = "Cells that list several lanes or speeds, of which the least was taken"

# The typical link may be this much longer or shorter than it is drawn. Under the square root of
# 1.609, so that miles and kilometres cannot both fit.
_AGREEMENT = 1.26
# One link may stray further, since a bend that is not drawn makes it longer.
_SHORTEST_RATIO, _LONGEST_RATIO = 0.5, 20.0


def stated_lengths(links: Sequence[GmnsRow]) -> list[Quantity]:
    """Each link's length, with its unit where its cell or its column names one. A blank is 0."""
    columns = _columns(links[0], "length", _LENGTH_NAMES)
    lengths = []
    for row in links:
        column = next((name for name in columns if row[name]), "length")
        length = row.quantity(column) or Quantity(row.amount(column) or 0)
        unit = _unit(row, column, length.unit, _LENGTH_NAMES) or columns.get(column, "")
        lengths.append(Quantity(length.number, unit))
    return lengths


def measure(
    stated: Sequence[Quantity], shapes: LinkShapes, config: GmnsRow, report: ImportReport
) -> tuple[list[float], float, str]:
    """Each link's length in metres, the metres in one unit of `shapes`, and the lengths' unit."""
    drawn = [length_of(line) for line in shapes.lines]
    bare = [(s.number, d) for s, d in zip(stated, drawn, strict=True) if s.number and not s.unit]
    unit = declared = _unit(config, "long_length", config["long_length"], _LENGTH_NAMES)
    if ratios := [d / s for s, d in bare if d]:
        drawn_per_unit = max(median(ratios), 1e-12)
        if shapes.is_to_scale:
            unit = _unit_by_geometry(drawn_per_unit, declared)
        else:
            unit = _unit_by_size(median(s for s, _ in bare), drawn_per_unit, declared)
        _report_unit(unit, declared, report)
    stated_m = [s.number * METRES.get(s.unit or unit, 0) for s in stated]
    scale = 1.0 if shapes.is_to_scale else _scale(stated_m, drawn, report)
    lengths_m = [
        _length_m(s, d * scale, shapes.is_to_scale, report)
        for s, d in zip(stated_m, drawn, strict=True)
    ]
    return lengths_m, scale, unit or stated[0].unit


def speeds_kmh(
    links: Sequence[GmnsRow], config: GmnsRow, length_unit: str, report: ImportReport
) -> list[float]:
    """Each link's free speed, or 0 where it gives none."""
    columns = _columns(links[0], "free_speed", _SPEED_NAMES)
    declared = _unit(config, "speed", config["speed"], _SPEED_NAMES)
    usual = declared or ("mph" if length_unit in ("feet", "miles") else "km/h")
    speeds = []
    for row in links:
        column = next((name for name in columns if row[name]), "free_speed")
        speed = row.quantity(column) or Quantity(0)
        unit = _unit(row, column, speed.unit, _SPEED_NAMES) or columns.get(column)
        if speed.number and not (unit or declared):
            report.say(Section.ASSUMED, f"No unit of speed is given; speeds are in {usual}.")
        report.count(Section.ASSUMED, SEVERAL_VALUES, speed.is_one_of_several)
        speeds.append(speed.number * _KMH[unit or usual])
    return speeds


def short_length_m(config: GmnsRow, length_unit: str) -> float:
    """The metres in the unit of positions along a link."""
    usual = "feet" if length_unit in ("feet", "miles") else "metres"
    return METRES[_unit(config, "short_length", config["short_length"], _LENGTH_NAMES) or usual]


def _columns(row: GmnsRow, stem: str, names: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """The columns that may hold a quantity, each with its unit. The one with no unit is last."""
    named = {}
    for unit, spellings in names.items():
        for spelling in (unit, *spellings):
            for column in (f"{stem}_{spelling}", f"{stem}_in_{spelling}", f"{stem} ({spelling})"):
                if column in row:
                    named[column] = unit
    return named | {stem: ""}


def _unit(row: GmnsRow, column: str, given: str, names: Mapping[str, tuple[str, ...]]) -> str:
    if not (given := given.lower()):
        return ""
    unit = next((name for name, others in names.items() if given in (name, *others)), "")
    if not unit:
        raise row.fault(f'{column} "{given[:40]}" is not one of {", ".join(names)}.')
    return unit


def _scale(stated_m: Sequence[float], drawn: Sequence[float], report: ImportReport) -> float:
    if not (ratios := [d / s for s, d in zip(stated_m, drawn, strict=True) if s and d]):
        report.say(Section.ASSUMED, "No crs or lengths are given; the coordinates are metres.")
        return 1.0
    report.say(Section.ASSUMED, "No crs is given, so the lengths set the map's scale.")
    drawn_per_metre = min(max(median(ratios), 1e-12), 1e12)
    return 1.0 if _agree(1.0, drawn_per_metre) else 1 / drawn_per_metre


def _agree(a: float, b: float) -> bool:
    return abs(math.log(a) - math.log(b)) < math.log(_AGREEMENT)


def _unit_by_geometry(drawn_m_per_unit: float, declared: str) -> str:
    """The unit in which the lengths fit the map, or "" if there is none."""
    if fitting := [name for name in METRES if _agree(METRES[name], drawn_m_per_unit)]:
        return fitting[0]
    if declared and _SHORTEST_RATIO < METRES[declared] / drawn_m_per_unit < 3:
        return declared  # the roads may wind more than they are drawn to
    return ""


def _unit_by_size(typical: float, drawn_per_unit: float, declared: str) -> str:
    """Guess the unit without a map: the typical link is not 50 miles or kilometres long."""
    if typical > 50:
        return "feet" if declared in ("miles", "feet") else "metres"
    if declared:
        return declared
    return "miles" if _agree(METRES["miles"], drawn_per_unit) else "kilometres"


def _report_unit(unit: str, declared: str, report: ImportReport) -> None:
    if not unit:
        report.say(Section.ASSUMED, "No unit makes the lengths fit the map, so they are ignored.")
    elif unit == declared:
        report.say(Section.READ, f"Lengths in {unit}.")
    elif declared:
        sentence = f"Lengths are in {unit}, to fit the map, although {declared} are declared."
        report.say(Section.ASSUMED, sentence)
    else:
        report.say(Section.ASSUMED, f"No unit of length is given; lengths are in {unit}.")


def _length_m(stated_m: float, drawn_m: float, is_checked: bool, report: ImportReport) -> float:
    if not stated_m:
        report.count(Section.ASSUMED, "Links with no length, measured on the map")
        return drawn_m
    if is_checked and drawn_m > 1 and not _SHORTEST_RATIO < stated_m / drawn_m < _LONGEST_RATIO:
        report.count(Section.ASSUMED, "Links whose length the map contradicts, measured on the map")
        return drawn_m
    return stated_m
