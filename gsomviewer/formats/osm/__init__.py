"""OpenStreetMap, as XML, PBF or Overpass's JSON."""

from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import Progress, within
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.networks.source import SourceFile
from gsomviewer.formats.osm.extract import Extract
from gsomviewer.formats.osm.overpass_json import read_json
from gsomviewer.formats.osm.restrictions import restrict_turns
from gsomviewer.formats.osm.ways import add_ways, driving_side
from gsomviewer.formats.osm.xml_and_pbf import read_xml_or_pbf
from solver.schema.provenance import OSM_CREDIT, OSM_LICENCE, Provenance

_CREDIT = f"Data: {OSM_CREDIT}, under the {OSM_LICENCE}."


def read_osm(source: SourceFile, progress: Progress) -> Graph:
    """Read the roads that cars may use."""
    provenance = Provenance(kind="openstreetmap", credit=OSM_CREDIT, licence=OSM_LICENCE)
    graph = Graph(source.title, ImportReport(_CREDIT), provenance=provenance)
    with errors_prefixed_with(source.path):
        extract = Extract(graph.report)
        read = read_json if source.kind == "json" else read_xml_or_pbf
        read(source, extract, within(progress, 0, 0.6))
        extract.check_has_nodes()
        links_by_way = add_ways(graph, extract, within(progress, 0.6, 1))
    if graph.links:
        restrict_turns(extract.restrictions.values(), links_by_way, graph.report)
        graph.driving_side = driving_side(graph, extract)
        graph.report.say(Section.ASSUMED, f"Traffic keeps {graph.driving_side}.")
    return graph
