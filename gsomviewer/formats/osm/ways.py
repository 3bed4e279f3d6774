"""Cutting ways into links at junctions, signals, barriers and the edge of the extract."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from gsomviewer.formats.networks.graph import Arrow, Graph, GraphLane, GraphLink, GraphNode, Side
from gsomviewer.formats.networks.limits import MAX_LINKS, check_count
from gsomviewer.formats.networks.progress import Progress, tracked, within
from gsomviewer.formats.networks.projection import driving_side_at, flattened, median_of
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.osm import tags as reading
from gsomviewer.formats.osm.extract import Extract, OsmWay
from gsomviewer.formats.osm.lane_tags import arrows, car_lanes, reserved_lanes, stated_lanes
from gsomviewer.formats.osm.signs import WayPiece, find_stops, read_nodes
from gsomviewer.formats.osm.speeds import speed_kmh
from gsomviewer.formats.osm.tags import Direction
from solver.network.geometry import angle_deg, length_of

_ARROWS: dict[str, Arrow] = {
    **dict.fromkeys(("left", "slight_left", "sharp_left"), "left"),
    **dict.fromkeys(("right", "slight_right", "sharp_right"), "right"),
    **dict.fromkeys(("through", "merge_to_left", "merge_to_right"), "through"),
    "reverse": "U-turn",
}
# Arrows are for the junction where their way ends, which may begin this far before its last node.
_WIDEST_JUNCTION_M = 35.0
_TRAFFIC_RULES = ("access", "motor", "vehicle", "oneway", "maxspeed", "lanes", "turn", "bus", "psv")


def add_ways(graph: Graph, extract: Extract, progress: Progress) -> dict[int, list[GraphLink]]:
    """Add the roads for cars with their lanes, signs and turns. Returns each way's links."""
    points = dict(zip(extract.lon_lats, flattened(list(extract.lon_lats.values())), strict=True))
    roads = {
        id: way
        for id, way in tracked(extract.ways.items(), within(progress, 0, 0.2), "Choosing roads")
        if _is_kept(way, points, graph.report)
    }
    runs = {id: list(_runs(way, points)) for id, way in roads.items()}
    # Ends count twice, so that every node counted more than once is a place.
    all_runs = [run for each in runs.values() for run in each]
    uses = Counter(node for run in all_runs for node in (run[0], *run, run[-1]))
    node_tags = {node: tags for node, tags in extract.node_tags.items() if node in uses}
    stops = find_stops(node_tags, points)
    cuts = set().union(*stops)
    places = {
        node: GraphNode(points[node], place_id(node))
        for node, count in uses.items()
        if count > 1 or node in cuts
    }
    # Counting the links takes far less time than making them.
    count = sum(_link_count(way, runs[id], places) for id, way in roads.items())
    check_count(count, MAX_LINKS, "links")
    links: dict[int, list[GraphLink]] = {id: [] for id in roads}
    pieces = []
    for id, way in tracked(roads.items(), within(progress, 0.2, 1), "Cutting ways at junctions"):
        _report_gaps(way, points, graph.report)
        for direction in reading.open_directions(way.tags):
            cut = list(_cut(runs[id], direction, places))
            made = [graph.add(a) for a in _links(id, way, direction, cut, points, places)]
            _paint_arrows(made, arrows(way.tags, direction), graph.report)
            pieces += [WayPiece(a, direction, nodes) for a, nodes in zip(made, cut, strict=True)]
            links[id] += made
    graph.allow_turns()
    read_nodes(graph, pieces, node_tags, stops)
    return links


def place_id(node: int) -> str:
    return f"OpenStreetMap node {node}"


def driving_side(graph: Graph, extract: Extract) -> Side:
    """The side that traffic keeps: by how roundabouts turn, or else by the part of the world."""
    turning_deg = 0.0
    for link in graph.links:
        if link.is_ring:
            steps = [b - a for a, b in pairwise(link.line)]
            turning_deg += sum(angle_deg(a, b) for a, b in pairwise(steps))
            turning_deg += sum(link.turn_deg(onto) for onto in link.onward if onto.is_ring)
    if abs(turning_deg) > 180:
        return "right" if turning_deg > 0 else "left"
    return driving_side_at(median_of(list(extract.lon_lats.values())))


def _is_kept(way: OsmWay, points: Mapping[int, complex], report: ImportReport) -> bool:
    if way.tags.get("area") == "yes":
        report.count(Section.DROPPED, "Squares and other areas")
        return False
    if way.tags["highway"] in reading.MINOR_CLASSES:
        reason = "Service roads and tracks"
    elif not reading.directions(way.tags):
        reason = "Reversible roads"
    elif not reading.open_directions(way.tags):
        reason = "Private and closed roads"
    else:
        return True
    lanes = sum(car_lanes(way.tags, each) for each in reading.directions(way.tags) or ("forward",))
    report.count(Section.DROPPED, reason, lane_km=lanes * _length_km(way, points))
    return False


def _length_km(way: OsmWay, points: Mapping[int, complex]) -> float:
    return sum(length_of([points[node] for node in run]) for run in _runs(way, points)) / 1000


def _runs(way: OsmWay, points: Mapping[int, complex]) -> Iterator[list[int]]:
    """The stretches of a way whose nodes are in the file."""
    for is_present, nodes in groupby(way.nodes, points.__contains__):
        run = [node for node, _ in groupby(nodes)]
        if is_present and len(run) > 1:
            yield run


def _cut(
    runs: Sequence[list[int]], direction: Direction, places: Container[int]
) -> Iterator[list[int]]:
    """The nodes from each place to the next, in the order of travel."""
    for run in runs:
        nodes = run if direction == "forward" else run[::-1]
        cuts = [index for index, node in enumerate(nodes) if node in places]
        yield from (nodes[first : last + 1] for first, last in pairwise(cuts))


def _link_count(way: OsmWay, runs: Sequence[list[int]], places: Container[int]) -> int:
    pieces = sum(node in places for run in runs for node in run[1:])
    return pieces * len(reading.open_directions(way.tags))


def _report_gaps(way: OsmWay, points: Mapping[int, complex], report: ImportReport) -> None:
    directions = reading.open_directions(way.tags)
    if not all(node in points for node in way.nodes):
        report.count(Section.DROPPED, "Ways cut off at the edge of the extract, beyond the edge")
    if reserved := sum(reserved_lanes(way.tags, direction) for direction in directions):
        report.count(
            Section.DROPPED, "Bus and taxi lanes", reserved, reserved * _length_km(way, points)
        )
    if not all(speed_kmh(way.tags, direction) for direction in directions):
        report.count(Section.ASSUMED, "Ways given the usual speed of their class")
    if not all(stated_lanes(way.tags, direction) for direction in directions):
        report.count(Section.ASSUMED, "Ways given one lane each way, or two on a motorway")
    if any(key.endswith(":conditional") and key.startswith(_TRAFFIC_RULES) for key in way.tags):
        report.count(Section.DROPPED, "Ways' rules that hold only at some times")


def _links(
    id: int,
    way: OsmWay,
    direction: Direction,
    pieces: Sequence[list[int]],
    points: Mapping[int, complex],
    places: Mapping[int, GraphNode],
) -> Iterator[GraphLink]:
    tags, road_class = way.tags, reading.road_class(way.tags)
    lanes, limit_kmh = car_lanes(tags, direction), speed_kmh(tags, direction)
    for nodes in pieces:
        line = [points[node] for node in nodes]
        yield GraphLink(
            source_ids=(f"way {id}",),
            name=tags.get("name") or tags.get("ref", ""),
            start=places[nodes[0]],
            end=places[nodes[-1]],
            via=line[1:-1],
            length_m=length_of(line),
            lanes=lanes,
            speed_kmh=limit_kmh or road_class.speed_kmh,
            importance=road_class.importance,
            is_ring=reading.is_ring(tags),
        )


def _paint_arrows(
    links: Sequence[GraphLink], words: Sequence[set[str]], report: ImportReport
) -> None:
    if not (links and words):
        return
    if len(words) != links[0].lanes:
        report.count(Section.DROPPED, "Turn lanes that are not as many as their way's lanes")
        return
    report.count(Section.READ, "Ways with turn lanes")
    painted = [tuple(sorted({_ARROWS[w] for w in each if w in _ARROWS})) for each in words]
    left_m = 0.0
    for link in reversed(links):
        if left_m <= _WIDEST_JUNCTION_M:
            link.stop_line = [GraphLane(arrows=each) for each in painted]
        left_m += link.length_m
