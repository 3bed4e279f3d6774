"""The General Modeling Network Specification: a folder of CSV tables."""

from pathlib import Path

from gsomviewer.formats.gmns.ctrl_types import read_controls
from gsomviewer.formats.gmns.folder import Folder
from gsomviewer.formats.gmns.lanes_and_capacities import read_capacities, read_lanes
from gsomviewer.formats.gmns.link_table import add_links
from gsomviewer.formats.gmns.movement_table import read_movements
from gsomviewer.formats.gmns.signal_tables import read_signals
from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import Progress
from gsomviewer.formats.networks.report import ImportReport, Section, shortened

_UNUSED_TABLES = (
    *("link_tod", "lane_tod", "segment_tod", "segment_lane_tod", "movement_tod"),
    *("demand", "signal_timing", "timing"),
)


def read_gmns(path: Path, progress: Progress) -> Graph:
    """Read the network in a folder."""
    folder = Folder(path, progress)
    name = shortened(folder.config["dataset_name"] or path.resolve().name, 80).replace("_", " ")
    graph = Graph(name, ImportReport(f"Data: the GMNS network {name}, under its own licence."))
    roads = add_links(graph, folder)
    with errors_prefixed_with(path):
        graph.allow_turns()
    movements = read_movements(folder, roads, graph.report)
    read_lanes(folder, roads, movements, graph.report)
    read_controls(graph, folder, movements)
    read_signals(graph, folder, movements)
    read_capacities(graph, roads, movements)
    for link in graph.links:
        if link.end.id in roads.zones:
            link.onward = []
    for table in filter(folder.has, _UNUSED_TABLES):
        graph.report.name(Section.DROPPED, "Tables that are not read", f"{table}.csv")
    graph.report.say(Section.ASSUMED, f"Traffic keeps {graph.driving_side}.")
    return graph
