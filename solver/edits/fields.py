"""Setting the fields of nodes, roads and the scenario's own tables."""

from collections.abc import Iterable
from typing import Any

from solver.edits.approach_lanes import with_lane_count
from solver.edits.draft import Draft, rebuilt
from solver.edits.node_repair import DEFAULT_FLOW
from solver.errors import InputError, suggestion
from solver.network.junctions import junctions_of
from solver.scenario import Scenario
from solver.schema.quantities import Schedule, peak


def set_node(scenario: Scenario, node_id: str, **fields: Any) -> Scenario:
    draft = Draft(scenario)
    draft.nodes[node_id] = draft.nodes[node_id].replace(**fields)
    return draft.finish()


def set_junction_name(scenario: Scenario, node_id: str, name: str) -> Scenario:
    """Name a node's whole junction. Any name on another of its nodes goes."""
    nodes, junction = scenario.network.nodes, junctions_of(scenario.network).at(node_id)
    names = dict.fromkeys(junction.node_ids if junction else (), "") | {node_id: name}
    return scenario.with_parts([nodes[id].replace(name=each) for id, each in names.items()])


def set_source_kind(scenario: Scenario, node_id: str, kind: str | None) -> Scenario:
    """Give a node a source by flow or by density, or none. A schedule keeps its shape."""
    old = scenario.network.nodes[node_id].source
    if kind is None or (old and old.kind == kind):
        return set_node(scenario, node_id, source=old if kind else None)
    inflow = DEFAULT_FLOW if kind == "flow" else round(scenario.model.jam_density / 10)
    source: dict[str, Schedule] = {"drivers": old.drivers} if old else {}
    if old and isinstance(old.inflow, tuple) and (top := peak(old.inflow)):
        source[kind] = tuple(
            (from_s, round(value / top * inflow, 3)) for from_s, value in old.inflow
        )
    else:
        source[kind] = inflow
    return set_node(scenario, node_id, source=source)


def set_roads(scenario: Scenario, road_ids: Iterable[str], **fields: Any) -> Scenario:
    draft = Draft(scenario)
    for id in (fields[key] for key in ("start", "end") if key in fields):
        if id not in draft.nodes:
            raise InputError(f'There is no node "{id}".{suggestion(id, draft.nodes)}')
    for id in road_ids:
        if "lanes" in fields and "lane_groups" not in fields:
            draft.roads[id] = with_lane_count(scenario.network, draft.roads[id], fields["lanes"])
        draft.roads[id] = draft.roads[id].replace(**fields)
    return draft.finish()


def set_table(scenario: Scenario, table: str, **fields: Any) -> Scenario:
    """Set some keys of a table of settings.

    `table` is model, simulation or objective. An unstable step is refused only if typed.
    """
    changes = {table: getattr(scenario, table).replace(**fields)}
    return scenario.replace(**changes) if "step_s" in fields else rebuilt(scenario, **changes)
