"""What nodes do to traffic: signals, crossings, signs, barriers and mini-roundabouts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scipy.spatial import KDTree

from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode, Meeting, Precedence
from gsomviewer.formats.networks.lights import UNTIMED
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.osm import tags as reading
from gsomviewer.formats.osm.tags import Direction, Tags
from solver.network.geometry import length_of

_SIGNS = ("give_way", "stop")
_SIGN_REACH_M = 30.0
# Crossings this near a junction's signal are part of it, and so many together are a junction.
_SAME_SIGNAL_M, _CROSSINGS_OF_A_JUNCTION = 60.0, 3


class WayPiece(NamedTuple):
    """A link, with the nodes that it passes."""

    link: GraphLink
    direction: Direction
    nodes: Sequence[int]


class Stops(NamedTuple):
    """The nodes at which a link must end, though no roads meet there."""

    signals: set[int]
    crossings: set[int]
    barriers: set[int]


def find_stops(node_tags: Mapping[int, Tags], points: Mapping[int, complex]) -> Stops:
    """Sort out the tagged nodes of the roads."""
    signals = {node for node, tags in node_tags.items() if reading.is_signal(tags)}
    crossings = [node for node, tags in node_tags.items() if reading.is_signalled_crossing(tags)]

    def neighbours(nodes: Sequence[int], others: Sequence[int]) -> Sequence[int]:
        if not (nodes and others):
            return [0] * len(nodes)
        own, tree = ([(points[n].real, points[n].imag) for n in each] for each in (nodes, others))
        return list(KDTree(tree).query_ball_point(own, _SAME_SIGNAL_M, return_length=True))

    near_signals = neighbours(crossings, list(signals))
    apart = [node for node, count in zip(crossings, near_signals, strict=True) if not count]
    counts = zip(apart, neighbours(apart, apart), strict=True)
    lone = {node for node, count in counts if count < _CROSSINGS_OF_A_JUNCTION}
    barriers = {node for node, tags in node_tags.items() if reading.blocks_cars(tags)}
    return Stops(signals | set(apart) - lone, lone, barriers)


def read_nodes(
    graph: Graph, pieces: Sequence[WayPiece], node_tags: Mapping[int, Tags], stops: Stops
) -> None:
    """Give each link the light, sign or barrier at its end. Its turns must be allowed first."""
    meetings = graph.meetings()
    stopping: dict[GraphLink, bool] = {}  # True for a stop sign, and False for give way
    for piece in pieces:
        link, end = piece.link, piece.nodes[-1]
        tags = node_tags.get(end, {})
        is_junction = not meetings[link.end].is_mid_road
        if end in stops.crossings:
            link.light, link.end.is_crossing = UNTIMED, True
        elif end in stops.signals and reading.facing(tags, piece.direction):
            link.light = UNTIMED
        elif tags.get("highway") == "mini_roundabout":
            link.end.is_mini_roundabout = is_junction
        elif is_junction and tags.get("highway") == "stop" and _is_for_all(tags):
            link.precedence = Precedence.ALL_WAY_STOP
        for approach, sign in _signs(piece, node_tags, meetings):
            stopping[approach] = sign["highway"] == "stop"
            is_all_way = sign.get("stop") == "all"
            approach.precedence = Precedence.ALL_WAY_STOP if is_all_way else Precedence.GIVES_WAY
    for place in {link.end for link in stopping}:
        _rank_approaches(meetings[place].incoming, stopping)
    for piece in pieces:
        if piece.nodes[-1] in stops.barriers:
            piece.link.onward = []
    graph.report.count(Section.READ, "Approaches with a give-way or stop sign", len(stopping))
    graph.report.count(Section.READ, "Signalled crossings", len(stops.crossings))
    graph.report.count(Section.READ, "Barriers that stop cars", len(stops.barriers))
    _report_unused(node_tags, stops, graph.report)


def _is_for_all(tags: Tags) -> bool:
    """A stop on the junction's own node is for every approach, unless it says otherwise."""
    return tags.get("stop") == "all" or not (tags.get("stop") or reading.stated_facing(tags))


def _signs(
    piece: WayPiece, node_tags: Mapping[int, Tags], meetings: Mapping[GraphNode, Meeting]
) -> list[tuple[GraphLink, Tags]]:
    """The signs along a piece, each with the approach to the junction that it stands before."""
    link, found = piece.link, []
    for index, node in enumerate(piece.nodes[1:], start=1):
        tags = node_tags.get(node)
        if not (tags and tags.get("highway") in _SIGNS and reading.facing(tags, piece.direction)):
            continue
        is_directed = reading.stated_facing(tags) is not None
        if index == len(piece.nodes) - 1 and not meetings[link.end].is_mid_road:
            continue  # on the junction itself, it cannot say which road it is for
        approach, ahead_m = _junction_ahead(link, length_of(link.line[index:]), meetings)
        # A sign with no direction belongs to the nearer junction.
        behind_m = length_of(link.line[: index + 1])
        is_leaving = len(meetings[link.start].incoming) > 1 and not meetings[link.start].is_mid_road
        if ahead_m <= _SIGN_REACH_M and (is_directed or not is_leaving or ahead_m <= behind_m):
            found.append((approach, tags))
    return found


def _junction_ahead(
    link: GraphLink, distance_m: float, meetings: Mapping[GraphNode, Meeting]
) -> tuple[GraphLink, float]:
    seen = set()
    while meetings[link.end].is_mid_road and distance_m <= _SIGN_REACH_M and link not in seen:
        seen.add(link)
        link = link.onward[0]
        distance_m += link.length_m
    return link, distance_m


def _rank_approaches(approaches: Sequence[GraphLink], stopping: Mapping[GraphLink, bool]) -> None:
    """Stop signs on every approach make an all-way stop."""
    if len(approaches) > 1 and all(stopping.get(link) for link in approaches):
        for link in approaches:
            link.precedence = Precedence.ALL_WAY_STOP


def _report_unused(node_tags: Mapping[int, Tags], stops: Stops, report: ImportReport) -> None:
    for node, tags in node_tags.items():
        if tags.get("railway") == "level_crossing":
            report.count(Section.DROPPED, "Level crossings, which never close")
        elif tags.get("barrier", "no") not in ("no", "kerb") and node not in stops.barriers:
            report.count(Section.ASSUMED, "Gates and toll booths, which cars pass freely")
        elif tags.get("traffic_calming", "no") != "no":
            report.count(Section.DROPPED, "Humps and other traffic calming")
        elif tags.get("highway") == "crossing" and not reading.is_signalled_crossing(tags):
            report.count(Section.DROPPED, "Crossings without lights, where nobody crosses")
