"""[Nodes] and [Links]: where the roads of a UTDF file run."""

from enum import IntEnum

from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode
from gsomviewer.formats.networks.limits import MAX_ROADS, check_count
from gsomviewer.formats.networks.report import Section, shortened
from gsomviewer.formats.networks.road_classes import class_by_speed
from gsomviewer.formats.utdf.sections import UtdfFile, UtdfRecords
from solver.network.geometry import length_of

_USUAL_KMH = 50.0
_CURVE_PIECES = 8

# By the node that each comes from, and the node that it goes to.
UtdfLinks = dict[tuple[str, str], GraphLink]


class NodeType(IntEnum):
    SIGNALISED = 0
    EXTERNAL = 1
    BEND = 2
    UNSIGNALISED = 3
    ROUNDABOUT = 4


def node_type(file: UtdfFile, node: str) -> float | None:
    return file.records("nodes", node).number("", "TYPE")


def add_layout(graph: Graph, file: UtdfFile) -> UtdfLinks:
    """Add every link that has lanes, each leading to all but the way back."""
    places = {node: _place(file, node) for node in file.sections["nodes"]}
    columns = {}
    for node, records in file.sections["links"].items():
        for column in records.filled("Up ID"):
            up = records.id("Up ID", column)
            if missing := [id for id in (node, up) if up and id not in places]:
                message = f'there is no node "{shortened(missing[0], 40)}" in [Nodes].'
                raise records.fault("Up ID", column, message)
            if up not in ("", node):
                columns[up, node] = column
                check_count(len(columns), MAX_ROADS, "roads")
    curves = {
        (up, node): _point(file, file.records("links", node), "Curve Pt X", "Curve Pt Y", column)
        for (up, node), column in columns.items()
    }
    links: UtdfLinks = {}
    for (up, node), column in columns.items():
        records, start, end = file.records("links", node), places[up], places[node]
        if not (lanes := _lanes(file, node, column)):
            continue  # the other direction of a one-way street
        via = _curve(start.at, curves.get((node, up)), curves[up, node], end.at)
        length_m = records.amount("Distance", column) * file.metres_per_unit
        speed_kmh = records.amount("Speed", column) * file.kmh_per_unit
        graph.report.count(Section.ASSUMED, "Links with no speed, given 50 km/h", not speed_kmh)
        link = GraphLink(
            id=f"{up}_{node}",
            name=records.text("Name", column),
            start=start,
            end=end,
            via=via,
            length_m=length_m or length_of([start.at, *via, end.at]),
            lanes=lanes,
            speed_kmh=speed_kmh or _USUAL_KMH,
            importance=class_by_speed(speed_kmh or _USUAL_KMH).importance,
        )
        links[up, node] = graph.add(link)
    graph.allow_turns()
    units = "metres and km/h" if file.is_metric else "feet and mph"
    graph.report.say(Section.READ, f"Lengths and speeds in {units}.")
    graph.report.say(Section.ASSUMED, "Traffic keeps right.")
    if ideal_flow := file.records("network").amount("DefFlow"):
        graph.model["saturation_flow"] = min(max(ideal_flow, 100), 10_000)
    return links


def _place(file: UtdfFile, node: str) -> GraphNode:
    records = file.records("nodes", node)
    x, y = records.number("", "X"), records.number("", "Y")
    if x is None or y is None:
        raise records.fault("", "X", "the node needs both X and Y.")
    is_roundabout = node_type(file, node) == NodeType.ROUNDABOUT
    return GraphNode(complex(x, y) * file.metres_per_unit, node, is_mini_roundabout=is_roundabout)


def _point(file: UtdfFile, records: UtdfRecords, x: str, y: str, column: str) -> complex | None:
    """Some tools write 0, 0 for no point."""
    point = complex(records.number(x, column) or 0, records.number(y, column) or 0)
    return point * file.metres_per_unit or None


def _lanes(file: UtdfFile, node: str, column: str) -> int:
    """[Links] gives the lanes into a bend or an edge, and [Lanes] those into a junction."""
    groups = file.records("lanes", node)
    own = [name for name in groups.filled("Lanes") if name.startswith(column)]
    if own:
        return sum(round(groups.amount("Lanes", name)) for name in own)
    links = file.records("links", node)
    return round(links.amount("Lanes", column)) if links.text("Lanes", column) else 1


def _curve(
    start: complex, first: complex | None, last: complex | None, end: complex
) -> list[complex]:
    """The bends of a cubic Bézier curve. Each direction of a street gives one control point."""
    if first is None and last is None:
        return []
    first, last = first or start, last or end
    return [
        (1 - t) ** 3 * start + 3 * (1 - t) * t * ((1 - t) * first + t * last) + t**3 * end
        for t in (step / _CURVE_PIECES for step in range(1, _CURVE_PIECES))
    ]
