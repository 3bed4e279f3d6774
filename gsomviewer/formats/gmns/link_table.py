"""The rows of link.csv that cars may use, as links of the graph."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gsomviewer.formats.gmns.folder import Folder, GmnsRow, Quantity
from gsomviewer.formats.gmns.lengths_and_speeds import (
    SEVERAL_VALUES,
    measure,
    short_length_m,
    speeds_kmh,
    stated_lengths,
)
from gsomviewer.formats.gmns.shapes import METRES, read_shapes
from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode
from gsomviewer.formats.networks.limits import MAX_LINKS, check_approaches, check_count
from gsomviewer.formats.networks.progress import tracked, within
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.networks.road_classes import CLASSES, CONNECTOR, RoadClass, class_by_speed

_ENDS = ("from_node_id", "to_node_id")
_NOT_FOR_CARS = re.compile("walk|foot|path|bike|cycle|pedestrian|steps|trail|rail|transit|busway")
_DIRECTED = {"": True, "1": True, "1.0": True, "true": True, "yes": True, "t": True}
_DIRECTED |= dict.fromkeys(("0", "0.0", "false", "no", "f"), False)
_FACILITIES = CLASSES | {
    "freeway": CLASSES["motorway"],
    "interstate": CLASSES["motorway"],
    "expressway": CLASSES["trunk"],
    "highway": CLASSES["primary"],
    "arterial": CLASSES["secondary"],
    "collector": CLASSES["tertiary"],
    "local": CLASSES["residential"],
    "connector": CONNECTOR,
    **dict.fromkeys(("ramp", "on-ramp", "off-ramp"), CLASSES["primary_link"]),
}
_USUAL_KMH = 50.0
_BLANK_DIRECTED = "Links whose directed column is blank, taken as one-way"
_UNUSED = {"toll": "Tolls on links", "grade": "Gradients of links"}
# More links than this with a node missing means that node.csv is incomplete.
_MAX_DANGLING = 0.02


class Roads(NamedTuple):
    """What link.csv gave, for the tables that refer to it."""

    by_id: dict[str, list[GraphLink]]  # an undirected link is two
    zones: set[str]  # the nodes where trips begin and end
    without_lanes: set[GraphLink]  # whose lanes are a default
    capacities: dict[GraphLink, float]
    short_length_m: float


def add_links(graph: Graph, folder: Folder) -> Roads:
    """Add the links that cars may use."""
    report = graph.report
    rows = _for_cars(folder, report)
    ends = [(row[_ENDS[0]], row[_ENDS[1]]) for row in rows]
    back = (pair[::-1] for pair, row in zip(ends, rows, strict=True) if _is_two_way(row))
    check_approaches([*ends, *back])
    if not (rows := _with_nodes(rows, folder.nodes, report)):
        return Roads({}, set(), set(), {}, 1.0)
    stated = stated_lengths(rows)
    in_one_unit = [length.number * METRES.get(length.unit, 1) for length in stated]
    shapes = read_shapes(folder, rows, in_one_unit, graph)
    lengths_m, scale, length_unit = measure(stated, shapes, folder.config, report)
    speeds = speeds_kmh(rows, folder.config, length_unit, report)
    zones = _zones(rows, folder.nodes, report)
    roads = Roads({}, zones, set(), {}, short_length_m(folder.config, length_unit))
    places: dict[str, GraphNode] = {}
    measured = list(zip(rows, shapes.lines, lengths_m, speeds, strict=True))
    progress = within(folder.progress, 0.6, 1)
    for row, line, length_m, speed_kmh in tracked(measured, progress, "Reading links"):
        start, end = (
            places.setdefault(row[key], GraphNode(point * scale, row[key]))
            for key, point in zip(_ENDS, (line[0], line[-1]), strict=True)
        )
        lanes = row.quantity("lanes") or Quantity(0)
        road_class = _class(row, speed_kmh, is_at_zone=bool({start.id, end.id} & zones))
        report.count(Section.ASSUMED, "Links given the usual speed of their class", not speed_kmh)
        report.count(Section.ASSUMED, SEVERAL_VALUES, lanes.is_one_of_several)
        report.count(Section.ASSUMED, _BLANK_DIRECTED, not row["directed"])
        link = GraphLink(
            id=row["link_id"],
            name=row["name"],
            start=start,
            end=end,
            via=[point * scale for point in line[1:-1]],
            length_m=length_m,
            lanes=max(round(lanes.number or road_class.lanes), 1),
            speed_kmh=speed_kmh or road_class.speed_kmh,
            importance=road_class.importance,
            is_ring="roundabout" in (_facility(row), row["junction"].lower()),
        )
        for each in (link, _reversed(link)) if _is_two_way(row) else (link,):
            roads.by_id.setdefault(link.id, []).append(graph.add(each))
            if not lanes.number:
                roads.without_lanes.add(each)
            if (capacity := row.quantity("capacity")) and capacity.number:
                roads.capacities[each] = capacity.number
        for column, what in _UNUSED.items():
            report.count(Section.DROPPED, what, row[column].strip("0.") != "")
    return roads


def _reversed(link: GraphLink) -> GraphLink:
    turned = replace(link, start=link.end, end=link.start, via=link.via[::-1])
    return replace(turned, id=f"-{link.id}", source_ids=(link.id,), turns={}, stop_line=[])


def _for_cars(folder: Folder, report: ImportReport) -> list[GmnsRow]:
    def is_for_cars(row: GmnsRow) -> bool:
        if row["lanes"] in ("0", "0.0", "0,0"):
            return False
        if row["allowed_uses"]:
            return folder.admits_cars(row)
        return not _NOT_FOR_CARS.search(_facility(row))

    kept = []
    for row in folder.rows("link", "link_id", *_ENDS):
        if is_for_cars(row):
            kept.append(row)
            check_count(len(kept), MAX_LINKS, "links")
        else:
            report.count(Section.DROPPED, "Links that are not for cars")
    return kept


def _with_nodes(
    rows: Sequence[GmnsRow], nodes: Mapping[str, GmnsRow], report: ImportReport
) -> list[GmnsRow]:
    dangling = {}
    for row in rows:
        for key in _ENDS:
            if row[key] not in nodes:
                dangling[row] = row[key]
    if len(dangling) > _MAX_DANGLING * len(rows):
        row, id = next(iter(dangling.items()))
        raise row.fault(f'there is no node "{id[:40]}" in node.csv.')
    for row in dangling:
        report.name(Section.DROPPED, "Links to a node that node.csv lacks", row["link_id"])
    return [row for row in rows if row not in dangling]


def _zones(rows: Sequence[GmnsRow], nodes: Mapping[str, GmnsRow], report: ImportReport) -> set[str]:
    """The zone centroids. Planning models give each its zone's id, and never link two of them."""
    numbered = {id for id, node in nodes.items() if node["zone_id"] == id}
    if any(all(row[key] in numbered for key in _ENDS) for row in rows):
        numbered = set()
    report.count(Section.ASSUMED, "Nodes numbered as their zone, taken as centroids", len(numbered))
    kinds = ("centroid", "external", "external node")
    typed = {id for id, row in nodes.items() if row["node_type"].lower() in kinds}
    return numbered | typed


def _facility(row: GmnsRow) -> str:
    return (row["facility_type"] or row["link_type_name"]).lower()


def _class(row: GmnsRow, speed_kmh: float, is_at_zone: bool) -> RoadClass:
    """A link's class. A link of an unknown type at a zone is taken as a centroid connector."""
    unknown = (
        CONNECTOR if is_at_zone and _facility(row) else class_by_speed(speed_kmh or _USUAL_KMH)
    )
    return _FACILITIES.get(_facility(row), unknown)


def _is_two_way(row: GmnsRow) -> bool:
    given = row["directed"].lower()
    if given not in _DIRECTED:
        raise row.fault(f'directed must be true or false, not "{given[:40]}".')
    return not _DIRECTED[given]
