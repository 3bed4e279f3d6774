"""Copy and paste. What is copied is a scenario in its own right."""

from collections.abc import Collection, Container, Iterable, Iterator

from solver.edits.counts import with_pasted_counts
from solver.edits.draft import free_node_ids, free_road_ids, rebuilt
from solver.edits.shaping import shifted
from solver.edits.topology import delete, rename
from solver.scenario import Scenario
from solver.signals.controllers import signal_plan, with_signal_plan


def excerpt(scenario: Scenario, node_ids: Collection[str], road_ids: Collection[str]) -> Scenario:
    """These roads, and those at these nodes. Where a road was cut off is a loose end."""
    network = scenario.network
    roads = {road.id for id in node_ids for road in network.incoming[id] + network.outgoing[id]}
    bare = [id for id in network.nodes if not (network.incoming[id] or network.outgoing[id])]
    rest = delete(scenario, bare, network.roads.keys() - roads.union(road_ids))
    counts = [survey for survey in rest.counts if survey.flows]
    return rest.replace(name="", description="", counts=counts)


def paste(scenario: Scenario, copied: Scenario, shift: complex) -> Scenario:
    """Add the copied nodes and roads after the others. Ids that are taken give way to new ones."""
    copied = _without_taken_source_ids(copied, scenario)
    here, new = scenario.network, copied.network
    copied = rename(
        copied.with_parts(shifted(new, new.nodes, shift)),
        _new_ids(new.nodes, here.nodes, free_node_ids(here.nodes.keys() | new.nodes.keys())),
        _new_ids(new.roads, here.roads, free_road_ids(here.roads.keys() | new.roads.keys())),
    )
    return rebuilt(
        scenario,
        nodes=scenario.nodes + copied.nodes,
        roads=scenario.roads + copied.roads,
        events=sorted(scenario.events + copied.events, key=lambda event: event.time_s),
        counts=with_pasted_counts(scenario.counts, copied.counts),
        provenance=list(dict.fromkeys(scenario.provenance + copied.provenance)),
    )


def _without_taken_source_ids(copied: Scenario, scenario: Scenario) -> Scenario:
    """The copy without the source ids that the scenario already has."""
    roads = {id for road in scenario.roads for id in road.source_ids}
    signals = {node.signal.source_id for node in scenario.nodes if node.signal} - {None}
    return copied.with_parts(
        [
            *(r.replace(source_ids=()) for r in copied.roads if roads.intersection(r.source_ids)),
            *(
                with_signal_plan(
                    copied.network, node, signal_plan(node).replace(source_id=None, sumo=None)
                )
                for node in copied.nodes
                if node.signal and node.signal.source_id in signals
            ),
        ]
    )


def _new_ids(ids: Iterable[str], taken: Container[str], free: Iterator[str]) -> dict[str, str]:
    return {id: next(free) for id in ids if id in taken}
