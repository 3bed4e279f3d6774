"""Maps often mark a signal where traffic stops, some metres before the junction that it serves."""

from collections.abc import Mapping

from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode, Meeting
from gsomviewer.formats.networks.lights import UNTIMED
from gsomviewer.formats.networks.report import Section

_REACH_M = 50.0


def move_lights_to_junctions(graph: Graph) -> None:
    """Move each mid-road signal to the junction just ahead. With none, it stays as a crossing."""
    meetings = graph.meetings()
    lit = [link for link in graph.links if link.light is UNTIMED and meetings[link.end].is_mid_road]
    lit = [link for link in lit if not link.end.is_crossing]
    # A roundabout is signalised only if its ring is, so the ring's lights go first.
    for link in sorted(lit, key=lambda link: not link.is_ring):
        if approach := _approach_ahead(link, meetings):
            link.light, approach.light = None, UNTIMED
            graph.report.count(Section.MERGED, "Signals moved up to the junction just ahead")
    for link in lit:
        if link.light and _leaves_signals(link, meetings):
            link.light = None


def _approach_ahead(link: GraphLink, meetings: Mapping[GraphNode, Meeting]) -> GraphLink | None:
    distance_m, seen = 0.0, set()
    while meetings[link.end].is_mid_road and link not in seen:
        seen.add(link)
        link = link.onward[0]
        distance_m += link.length_m
        if distance_m > _REACH_M:
            return None
    rings = [each for each in meetings[link.end].incoming if each.is_ring]
    enters_plain_ring = rings and not link.is_ring and not any(ring.light for ring in rings)
    return link if link.onward and link not in seen and not enters_plain_ring else None


def _leaves_signals(link: GraphLink, meetings: Mapping[GraphNode, Meeting]) -> bool:
    """Whether this is the back of a signal, seen by traffic that has just crossed its junction."""
    distance_m, seen = link.length_m, set()
    while meetings[link.start].is_mid_road and link not in seen and distance_m <= _REACH_M:
        seen.add(link)
        link = next(each for each in meetings[link.start].incoming if link in each.onward)
        distance_m += link.length_m
    behind = meetings[link.start]
    is_near = distance_m <= _REACH_M and not behind.is_mid_road
    return is_near and any(each.light for each in behind.incoming)
