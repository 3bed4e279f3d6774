"""Synchro's Universal Traffic Data Format: one CSV file of links, lanes, volumes and timing."""

from pathlib import Path

from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import Progress, tracked, within
from gsomviewer.formats.networks.report import ImportReport
from gsomviewer.formats.networks.source import title_of
from gsomviewer.formats.utdf.approaches import read_junction, report_unused
from gsomviewer.formats.utdf.nodes_and_links import add_layout
from gsomviewer.formats.utdf.sections import read_sections
from gsomviewer.formats.utdf.timeplans import read_timeplans


def read_utdf(path: Path, progress: Progress) -> Graph:
    """Read the combined file that Synchro 7 and later write."""
    title = title_of(path)
    graph = Graph(title, ImportReport(f"Data: the Synchro network {title}, under its own licence."))
    file = read_sections(path, within(progress, 0, 0.5))
    with errors_prefixed_with(path):
        links = add_layout(graph, file)
        meetings = tracked(graph.meetings().items(), within(progress, 0.5, 1), "Reading lanes")
        movements = {
            place.id: read_junction(file, place, meeting, links, graph.report)
            for place, meeting in meetings
        }
        read_timeplans(graph, file, movements)
        report_unused(movements, graph.report)
    return graph
