"""Real networks as scenarios: a reader for each format, one plain graph, one clean-up."""

from pathlib import Path

from gsomviewer.formats.gmns import read_gmns
from gsomviewer.formats.network_files import is_utdf_file
from gsomviewer.formats.networks.blame import errors_prefixed_with
from gsomviewer.formats.networks.cleanup import make_scenario
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import Progress, silently, within
from gsomviewer.formats.networks.report import ImportReport, shortened
from gsomviewer.formats.networks.source import SUMO_ROOTS, load_source
from gsomviewer.formats.osm import read_osm
from gsomviewer.formats.sumo import read_sumo
from gsomviewer.formats.utdf import read_utdf
from solver.errors import InputError
from solver.garbage_collection import collector_paused
from solver.scenario import Scenario
from solver.schema.provenance import NetworkFormat, Provenance

_READING_SHARE = 0.5
_LONGEST_FILE_NAME = 255


def import_network(path: Path, progress: Progress = silently) -> Scenario:
    """A scenario that runs at once. Its description reports what was done to the network."""
    return import_with_report(path, progress)[0]


@collector_paused()
def import_with_report(path: Path, progress: Progress = silently) -> tuple[Scenario, ImportReport]:
    """The scenario, and the report that its description gives as text."""
    graph = read_graph(path, within(progress, 0, _READING_SHARE))
    with errors_prefixed_with(path):
        return make_scenario(graph, within(progress, _READING_SHARE, 1)), graph.report


def read_graph(path: Path, progress: Progress = silently) -> Graph:
    """A GMNS network goes by its folder or any table in it; other files go by their content."""
    try:
        if path.is_dir():
            return _with_provenance(read_gmns(path, progress), "gmns", path)
        if is_utdf_file(path):
            return _with_provenance(read_utdf(path, progress), "utdf", path)
        if path.suffix.lower() == ".csv" and path.exists():
            return _with_provenance(read_gmns(path.parent, progress), "gmns", path.parent)
        source = load_source(path, progress)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if source.kind in SUMO_ROOTS:
        return _with_provenance(read_sumo(source, progress), "sumo", path)
    return _with_provenance(read_osm(source, progress), "openstreetmap", path)


def _with_provenance(graph: Graph, kind: NetworkFormat, path: Path) -> Graph:
    file = shortened(path.resolve().name if path.is_dir() else path.name, _LONGEST_FILE_NAME)
    # A reader whose data must be credited has made a start.
    graph.provenance = (graph.provenance or Provenance(kind=kind)).replace(file=file)
    return graph
