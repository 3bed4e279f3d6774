"""Collapsing the tiny links that stand for one junction, such as where dual carriageways cross."""

from collections import Counter
from collections.abc import Mapping, Sequence

from gsomviewer.formats.networks.cleanup.connectivity import pieces
from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode, Meeting
from gsomviewer.formats.networks.report import Section

_TINY_M = 15.0
_TINY_BETWEEN_SIGNALS_M = 35.0
_TINY_ON_A_RING_M = 4.0
_WIDEST_M = 50.0
_FEWEST_PLACES_ON_A_RING = 3
_MAX_PLACES = 12


def collapse_clusters(graph: Graph) -> None:
    meetings, lane_km = graph.meetings(), graph.lane_km
    clusters = _find_clusters(graph.links, meetings)
    inner = {
        link for link in graph.links if link.end in clusters.get(link.start, ()) and _is_inner(link)
    }
    for link in graph.links:
        if link.end in clusters and link not in inner:
            _carry_through(link, inner)
    graph.remove(inner)
    centres: dict[GraphNode, GraphNode] = {}
    for place, cluster in clusters.items():
        if place is cluster[0]:
            centres |= dict.fromkeys(cluster, _centre(cluster, meetings))
    for link in graph.links:
        if link.start in centres or link.end in centres:
            _reattach(link, centres.get(link.start, link.start), centres.get(link.end, link.end))
    change = graph.lane_km - lane_km
    graph.report.count(Section.MERGED, "Tiny links collapsed into junctions", len(inner), change)
    _restrict_far_turns(graph)


def _centre(cluster: Sequence[GraphNode], meetings: Mapping[GraphNode, Meeting]) -> GraphNode:
    """One node for a cluster, at the mean of its junctions. The most signalised one names it."""
    places = [place for place in cluster if not meetings[place].is_mid_road] or cluster
    named = max(places, key=lambda place: sum(bool(a.light) for a in meetings[place].incoming))
    at = sum(place.at for place in places) / len(places)
    return GraphNode(at, named.id, any(place.is_mini_roundabout for place in cluster))


def _is_inner(link: GraphLink) -> bool:
    """Whether a link within a cluster is short enough to remove. A longer one stays, as a loop."""
    return link.length_m < (_TINY_ON_A_RING_M if link.is_ring else _WIDEST_M)


def _find_clusters(
    links: Sequence[GraphLink], meetings: Mapping[GraphNode, Meeting]
) -> dict[GraphNode, list[GraphNode]]:
    """Group nodes joined by tiny links, shortest first, so that no cluster swallows a street."""
    ring_of = pieces([link for link in links if link.is_ring])
    ring_sizes = Counter(ring_of.values())
    clusters: dict[GraphNode, list[GraphNode]] = {}
    tiny = [link for link in links if _is_tiny(link, meetings, ring_of)]
    for link in sorted(tiny, key=lambda link: link.length_m):
        first, second = (clusters.get(place, [place]) for place in (link.start, link.end))
        if link.end in first or not _may_merge(first, second, meetings):
            continue
        if link.is_ring:
            if ring_sizes[ring_of[link.start]] <= _FEWEST_PLACES_ON_A_RING:
                continue
            ring_sizes[ring_of[link.start]] -= 1
        merged = first + second
        clusters |= dict.fromkeys(merged, merged)
    return clusters


def _is_tiny(
    link: GraphLink, meetings: Mapping[GraphNode, Meeting], ring_of: Mapping[GraphNode, int]
) -> bool:
    if link.length_m >= _TINY_BETWEEN_SIGNALS_M:
        return False
    ends = meetings[link.start], meetings[link.end]
    if not all(end.is_crossed for end in ends):
        return False
    if link.start in ring_of or link.end in ring_of:
        return link.is_ring and link.length_m < _TINY_ON_A_RING_M
    is_signalised = all(any(each.light for each in end.incoming) for end in ends)
    return is_signalised or link.length_m < _TINY_M


def _may_merge(
    first: list[GraphNode], second: list[GraphNode], meetings: Mapping[GraphNode, Meeting]
) -> bool:
    """Whether two clusters may become one junction.

    They may not if the file describes either in detail, if only one has a signal, or if the result
    would be too large.
    """
    places = first + second
    if any(link.is_described for place in places for link in meetings[place].incoming):
        return False
    is_lit = {any(link.light for link in meetings[place].incoming) for place in places}
    is_compact = all(abs(a.at - b.at) <= _WIDEST_M for a in first for b in second)
    return is_compact and len(places) <= _MAX_PLACES and len(is_lit) == 1


def _reached(onward: Sequence[GraphLink], inner: set[GraphLink]) -> list[GraphLink]:
    """These links, and all that follow them up to the edge of the cluster."""
    reached = list(onward)
    for passed in reached:  # which grows as the search goes
        if passed in inner:
            reached += [onto for onto in passed.onward if onto not in reached]
    return reached


def _carry_through(link: GraphLink, inner: set[GraphLink]) -> None:
    """Give an approach the ways out that it had through the cluster, and the light that it met."""
    direct, reached = link.onward, _reached(link.onward, inner)
    if lit := next((each for each in (link, *reached) if each.light and each in inner), None):
        link.light = link.light or lit.light
    link.stop_line = [lane._replace(to=tuple(_reached(lane.to, inner))) for lane in link.stop_line]
    if not link.is_ring:
        link.precedence = min(each.precedence for each in (link, *_only_way(link, inner)))
    ways_out = [each for each in reached if each not in inner]
    # Turning round through a cluster is a U-turn too, unless the file names it.
    named = {*direct, *link.far_turns}
    link.onward = [o for o in ways_out if o in named or not link.is_u_turn(o)] or ways_out


def _restrict_far_turns(graph: Graph) -> None:
    """Apply the turn restrictions that span several links, where those are now one junction."""
    for link in graph.links:
        for onto, is_only in link.far_turns.items():
            if onto in link.onward:
                link.onward = [each for each in link.onward if (each is onto) == is_only]
            elif any(len(each.onward) > 1 for each in link.onward):
                graph.report.count(Section.DROPPED, "Turn restrictions that span several junctions")
        link.far_turns = {}


def _only_way(link: GraphLink, inner: set[GraphLink]) -> list[GraphLink]:
    """The inner link, if any, that all of an approach's traffic must take."""
    return link.onward if len(link.onward) == 1 and link.onward[0] in inner else []


def _reattach(link: GraphLink, start: GraphNode, end: GraphNode) -> None:
    """Stretch a link to the centres of its clusters, dropping the bends that would now be kinks."""
    drawn_m = link.drawn_m
    reaches_m = 2 * abs(start.at - link.start.at), 2 * abs(end.at - link.end.at)
    link.via = [
        point
        for point in link.via
        if abs(point - start.at) >= reaches_m[0] and abs(point - end.at) >= reaches_m[1]
    ]
    link.start, link.end = start, end
    link.length_m = max(link.length_m + link.drawn_m - drawn_m, link.length_m / 2)
