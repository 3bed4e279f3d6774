"""Where GMNS nodes and links lie, in metres, whatever the coordinate system."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from gsomviewer.formats.gmns.folder import Folder, GmnsRow
from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import tracked, within
from gsomviewer.formats.networks.projection import driving_side_at, flattened, median_of
from gsomviewer.formats.networks.report import Section, shortened
from gsomviewer.formats.networks.road_classes import KMH_PER_MPH, METRES_PER_FOOT
from solver import limits
from solver.extras import require
from solver.network.geometry import length_of

_NUMBER = r"[-+]?[0-9]{1,20}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?"
# x and y, and perhaps a height, as in WKT's "1 2 0," and GeoJSON's "[1, 2, 0]".
_WKT_POINT = re.compile(rf"[(,]\s*({_NUMBER})\s+({_NUMBER})")
_JSON_POINT = re.compile(rf"\[\s*({_NUMBER})\s*,\s*({_NUMBER})")
_WIDEST_IN_DEGREES = 20

METRES = {"metres": 1.0, "kilometres": 1000.0, "feet": METRES_PER_FOOT, "miles": 1000 * KMH_PER_MPH}


class LinkShapes(NamedTuple):
    lines: list[list[complex]]  # for each link, from its first node to its last
    is_to_scale: bool  # False where the coordinates' unit is unknown


def read_shapes(
    folder: Folder, links: Sequence[GmnsRow], lengths: Sequence[float], graph: Graph
) -> LinkShapes:
    """Each link's line. The stated `lengths` tell degrees from small coordinates."""
    shared = folder.by_id("geometry") if any(row["geometry_id"] for row in links) else {}
    lines = []
    for row in tracked(links, within(folder.progress, 0.3, 0.6), "Reading shapes"):
        start, end = (_point(folder.nodes[row[key]]) for key in ("from_node_id", "to_node_id"))
        holder = row if row["geometry"] else shared.get(row["geometry_id"], row)
        shape = _shape(holder["geometry"])
        if holder["geometry"] and not _fits(shape, start, end):
            graph.report.count(Section.ASSUMED, "Links with an unusable shape, drawn straight")
            shape = []
        # dir_flag is often blank or wrong, whereas the ends of the shape cannot be.
        if shape and _gap(shape[::-1], start, end) < _gap(shape, start, end):
            shape.reverse()
        lines.append([start, *shape[1:-1], end])
    points = np.array([point for line in lines for point in line])
    lon_lats = _lon_lats(points, folder.config, graph)
    if lon_lats is None:
        return LinkShapes(lines, is_to_scale=False)
    with errors_prefixed_with(folder.path):
        flat = iter(flattened(lon_lats))
    on_globe = [list(islice(flat, len(line))) for line in lines]
    if not folder.config["crs"]:
        if _lengths_rule_out_degrees(lengths, on_globe):
            return LinkShapes(lines, is_to_scale=False)
        graph.report.say(Section.ASSUMED, "No crs is given; the coordinates look like degrees.")
    graph.driving_side = driving_side_at(median_of(lon_lats))
    return LinkShapes(on_globe, is_to_scale=True)


def _lengths_rule_out_degrees(lengths: Sequence[float], lines: Sequence[list[complex]]) -> bool:
    """Whether the lengths are proportional to the lines, but by a factor that fits no unit."""
    drawn_m = map(length_of, lines)
    ratios = [d / s for s, d in zip(lengths, drawn_m, strict=True) if s > 1e-9 and d]
    if not ratios:
        return False
    low, typical, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    # Bends that are not drawn can make a link up to three times as long as it looks.
    could_be_a_unit = any(unit / 3 < typical < 2 * unit for unit in METRES.values())
    return bool(high < 2 * low and not could_be_a_unit)


def _point(node: GmnsRow) -> complex:
    x, y = node.number("x_coord"), node.number("y_coord")
    if x is None or y is None:
        raise node.fault("the node needs both x_coord and y_coord.")
    return complex(x, y)


def _shape(text: str) -> list[complex]:
    """A shape's points; none for an outline, which some tools draw round each link."""
    if "polygon" in text[:60].lower():
        return []
    pattern = _JSON_POINT if "[" in text else _WKT_POINT
    return [complex(float(x), float(y)) for x, y in pattern.findall(text)]


def _gap(shape: Sequence[complex], start: complex, end: complex) -> float:
    return abs(shape[0] - start) + abs(shape[-1] - end)


def _fits(shape: Sequence[complex], start: complex, end: complex) -> bool:
    """Whether a shape lies by its nodes, and so is in their coordinate system."""
    if len(shape) < 2 or (shape[0] == shape[-1] and start != end):
        return False
    if max(map(abs, shape)) >= limits.MAX_METRES:
        return False
    size = max(abs(end - start), *(abs(point - shape[0]) for point in shape))
    return min(_gap(shape, start, end), _gap(shape, end, start)) <= 2 * size


def _lon_lats(points: np.ndarray, config: GmnsRow, graph: Graph) -> np.ndarray | None:
    if not (name := config["crs"]):
        return points if _look_like_degrees(points) else None
    pyproj = require("pyproj", "maps", "Importing a GMNS network")
    pyproj.network.set_network_enabled(False)  # PROJ can be set up to fetch datum grids
    try:
        crs = pyproj.CRS(f"EPSG:{name}" if name.isdigit() else name)
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise config.fault(
            f'crs "{shortened(name, 60)}" is not a known coordinate system. '
            "Give an EPSG code such as 4326, or leave it blank."
        ) from None
    if crs.is_projected and _look_like_degrees(points) and np.ptp(points.real) < 1:
        graph.report.say(Section.ASSUMED, "The coordinates are degrees, although crs is projected.")
        return points
    graph.report.say(Section.READ, f"Coordinates in {shortened(crs.name, 60)}.")
    lon, lat = to_degrees.transform(points.real, points.imag)
    return np.array(list(map(complex, lon, lat)))


def _look_like_degrees(points: np.ndarray) -> bool:
    x, y = points.real, points.imag
    is_on_globe = np.abs(x).max() <= 180 and np.abs(y).max() <= 90
    is_sketch = np.allclose(points, np.round(points, 1), rtol=0, atol=1e-9)
    return bool(is_on_globe and max(np.ptp(x), np.ptp(y)) < _WIDEST_IN_DEGREES and not is_sketch)
