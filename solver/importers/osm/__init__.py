"""OpenStreetMap, as XML or PBF."""

from solver.importers.blame import blaming
from solver.importers.graph import Graph
from solver.importers.osm.extract import read_extract
from solver.importers.osm.restrictions import restrict_turns
from solver.importers.osm.ways import add_ways, driving_side
from solver.importers.progress import Progress, within
from solver.importers.report import Report, Section
from solver.importers.source import Source

_CREDIT = "Data: © OpenStreetMap contributors, under the ODbL."


def read_osm(source: Source, progress: Progress) -> Graph:
    graph = Graph(source.title, Report(_CREDIT))
    with blaming(source.path):
        extract = read_extract(source, graph.report, progress)
        links_by_way = add_ways(graph, extract, within(progress, 0.6, 1))
        graph.allow_turns()
    if graph.links:
        restrict_turns(extract.restrictions, links_by_way, graph.report)
        graph.driving_side = driving_side(graph, extract)
        graph.report.say(Section.ASSUMED, f"Traffic keeps {graph.driving_side}.")
    return graph
