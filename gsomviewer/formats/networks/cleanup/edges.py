"""Where traffic enters and leaves: at loose ends, and by access roads where there are none."""

from collections import defaultdict
from dataclasses import replace

from scipy.sparse.csgraph import connected_components

from gsomviewer.formats.networks.cleanup.connectivity import pieces, turn_matrix
from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode, Meeting
from gsomviewer.formats.networks.report import Section

_SCRAP_M = 200.0
_SCRAP_SHARE = 0.05
_ACCESS_M = 60.0
_CORNERS = (1 + 1j, -1 - 1j, 1 - 1j, -1 + 1j)


def drop_scraps(graph: Graph) -> None:
    """Drop the short pieces that touch nothing, as an extract's edge leaves them."""
    if graph.has_demand:
        return
    piece_of = pieces(graph.links)
    lengths_m: dict[int, float] = defaultdict(float)
    for link in graph.links:
        lengths_m[piece_of[link.start]] += link.length_m
    least_m = min(_SCRAP_M, _SCRAP_SHARE * max(lengths_m.values()))
    scraps = [link for link in graph.links if lengths_m[piece_of[link.start]] <= least_m]
    lane_km = sum(link.lane_km for link in scraps)
    graph.report.count(Section.DROPPED, "Short links cut off from the rest", len(scraps), lane_km)
    graph.remove(scraps)


def open_closed_parts(graph: Graph) -> None:
    """Add access roads to every part in which traffic circles with no way out, or no way in."""
    if graph.has_demand:
        return
    turns = turn_matrix(graph.links)
    _, labels = connected_components(turns, connection="strong")
    tails, heads = (labels[ends] for ends in turns.nonzero())
    have_exit, have_entry = set(tails[tails != heads]), set(heads[tails != heads])
    circuits = set(tails[tails == heads])
    parts = defaultdict(list)
    for link, label in zip(graph.links, labels, strict=True):
        if label in circuits and not (label in have_exit and label in have_entry):
            parts[label].append(link)
    meetings = graph.meetings()
    opened: set[GraphNode] = set()
    for label, part in parts.items():
        places = list(dict.fromkeys(link.end for link in part))
        if not opened.isdisjoint(places):
            continue
        centre = sum(place.at for place in places) / len(places)
        is_isolated = label not in have_exit and label not in have_entry
        for corner in _CORNERS if is_isolated else _CORNERS[:1]:
            place = max(places, key=lambda each: (each.at / corner).real)
            if place not in opened:
                opened.add(place)
                _add_access(graph, place, meetings[place], (place.at - centre) or corner)


def separate_ends(graph: Graph) -> None:
    """Give sources and exits nodes of their own: none has through traffic, or feeds two roads."""
    for place, meeting in graph.meetings().items():
        fed = {onto for link in meeting.incoming for onto in link.onward}
        ending = [link for link in meeting.incoming if not link.onward]
        starting = [link for link in meeting.outgoing if link not in fed]
        if meeting.is_crossed:
            what = "Roads that no allowed turn enters or leaves, made sources or exits"
            graph.report.count(Section.ASSUMED, what, len(starting) + len(ending))
        for link in starting if meeting.is_crossed else starting[1:]:
            link.start = replace(place)
            if back := next((each for each in ending if each.start is link.end), None):
                back.end = link.start
                ending.remove(back)
        if meeting.is_crossed:
            for link in ending:
                link.end = replace(place)


def _add_access(graph: Graph, place: GraphNode, meeting: Meeting, outwards: complex) -> None:
    model = max(meeting.incoming, key=lambda link: link.importance)
    gate = GraphNode(place.at + _ACCESS_M * outwards / abs(outwards))
    way_out = GraphLink(
        name="Access road",
        start=place,
        end=gate,
        length_m=_ACCESS_M,
        lanes=1,
        speed_kmh=model.speed_kmh,
        importance=model.importance,
    )
    way_in = replace(way_out, start=gate, end=place, onward=list(meeting.outgoing))
    for link in meeting.incoming:
        link.onward = [*link.onward, way_out]
    graph.links += [way_in, way_out]
    what = "Access roads added where traffic had no way in or out"
    graph.report.count(Section.ASSUMED, what, 1, 2 * way_in.lane_km)
