"""The one clean-up, from a graph as it was read to a scenario that runs."""

from gsomviewer.formats.networks.cleanup.assembly import assemble
from gsomviewer.formats.networks.cleanup.chains import join_chains, pair_directions, split_loops
from gsomviewer.formats.networks.cleanup.clusters import collapse_clusters
from gsomviewer.formats.networks.cleanup.edges import drop_scraps, open_closed_parts, separate_ends
from gsomviewer.formats.networks.cleanup.stop_lines import move_lights_to_junctions
from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.limits import MAX_ROADS, check_count
from gsomviewer.formats.networks.progress import Progress, within
from gsomviewer.formats.networks.report import Section
from solver.errors import InputError
from solver.scenario import Scenario

_STEPS = (
    (pair_directions, "Joining roads"),
    (join_chains, "Joining roads"),
    (move_lights_to_junctions, "Placing signals"),
    (join_chains, "Joining roads"),
    (collapse_clusters, "Merging junctions"),
    (join_chains, "Joining roads"),
    (split_loops, "Splitting loops"),
    (drop_scraps, "Dropping stray pieces"),
    (open_closed_parts, "Finding the edges"),
    (separate_ends, "Finding the edges"),
)


def make_scenario(graph: Graph, progress: Progress) -> Scenario:
    _check_has_roads(graph)
    graph.report.count(Section.READ, "One-way links for cars", len(graph.links), graph.lane_km)
    for number, (step, doing) in enumerate(_STEPS):
        progress(number / len(_STEPS) / 2, doing)
        step(graph)
        _check_has_roads(graph)
        if step is join_chains:
            # Later steps never remove half of a real network's roads, so refuse early.
            check_count(len(graph.links) // 2, MAX_ROADS, "roads")
    check_count(len(graph.links), MAX_ROADS, "roads")
    return assemble(graph, within(progress, 0.5, 1))


def _check_has_roads(graph: Graph) -> None:
    if not graph.links:
        dropped = " ".join(graph.report.lines(Section.DROPPED))
        raise InputError(f"There are no roads for cars in it. {dropped}".strip())
