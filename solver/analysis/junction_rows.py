"""The results of each junction as a whole, from those of its movements."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from solver.analysis.movement_results import level_of_service
from solver.analysis.movement_rows import ResultRow
from solver.network.junctions import Junction
from solver.network.network import Network
from solver.network.right_of_way import minor_roads


class JunctionRow(NamedTuple):
    junction: Junction
    flow: float  # veh/h that entered it
    v_c: float  # the highest of its movements'
    control_delay_s: float  # the mean of its movements', weighted by their demand
    level_of_service: str | None  # None where a major road has priority


def junction_rows(network: Network, movements: Sequence[ResultRow]) -> list[JunctionRow]:
    """A row for each junction among some `movement_rows`."""
    by_junction = groupby(movements, key=lambda row: row.junction)
    return [_junction_row(network, junction, list(rows)) for junction, rows in by_junction]


def has_signal(network: Network, junction: Junction) -> bool:
    return any(network.nodes[id].signal for id in junction.node_ids)


def _junction_row(network: Network, junction: Junction, rows: list[ResultRow]) -> JunctionRow:
    nodes = [network.nodes[id] for id in junction.node_ids]
    if len(nodes) == 1 and nodes[0].control == "roundabout":
        # At one node of a ring, the circulating traffic was counted where it entered.
        entries = minor_roads(network, nodes[0])
        rows = [row for row in rows if row.road in entries] or rows
    each = [row.performance for row in rows]
    delay_s = sum(p.demand * p.control_delay_s for p in each) / sum(p.demand for p in each)
    # The Highway Capacity Manual grades a whole junction by its delay alone, and a two-way stop
    # not at all.
    level, is_signal = None, has_signal(network, junction)
    if is_signal or any(node.control in ("roundabout", "all_way_stop") for node in nodes):
        level = level_of_service(delay_s, 0.0, is_signal)
    return JunctionRow(
        junction, sum(p.flow for p in each), max(p.v_c for p in each), delay_s, level
    )
