"""Keeping recorded changes aimed at the same thing while the network changes under them."""

from collections.abc import Container, Iterable

from solver.edits.lineage import Lineage
from solver.edits.shares import share_setting, shares_named
from solver.scenario import Event, Node, Road, Scenario
from solver.scenario.catalogue import Control, controls_of
from solver.scenario.controls import find_control
from solver.scenario.network import Network
from solver.scenario.parts import SHORTEST_CYCLE_S


def carried_events(before: Scenario, after: Network, lineage: Lineage) -> list[Event]:
    """The events under their new names, less those whose control has gone."""
    events = []
    for event in before.events:
        values: dict[str, float] = {}
        for name, value in event.set.items():
            control = find_control(before.network, name)
            values |= _carried(before.network, after, lineage, control, value)
        if values or not event.set:
            events.append(event.replace(set=values))
    return events


def without_controls(events: Iterable[Event], names: Container[str]) -> list[Event]:
    """An event that set nothing else goes altogether."""
    return [
        event.replace(set=kept)
        for event in events
        if (kept := {name: value for name, value in event.set.items() if name not in names})
    ]


def _carried(
    before: Network, after: Network, lineage: Lineage, control: Control, value: float
) -> dict[str, float]:
    part = control.part
    if isinstance(part, Road):
        return {f"{id}.{control.key}": value for id in lineage.heirs(part.id) if id in after.roads}
    ids = (lineage.node(part.id), lineage.loose_ends.get(part.id))
    for node in (after.nodes[id] for id in ids if id in after.nodes):
        if share := shares_named(before, part).get(control.name):
            road_id, onto_id = share
            onto_id = onto_id and lineage.leaving(onto_id)
            return share_setting(after, node, lineage.arriving(road_id), onto_id, value)
        key = _new_key(lineage, node, control, value)
        if any((c.key, c.unit) == (key, control.unit) for c in controls_of(after, node)):
            return {f"{node.id}.{key}": value}
    return {}


def _new_key(lineage: Lineage, node: Node, control: Control, value: float) -> str | None:
    """Phases go by their place in the cycle. One that has gone has no key."""
    origins = lineage.phases.get(node.id)
    if origins is None or not control.key.startswith("phase"):
        return control.key
    assert isinstance(control.part, Node) and control.part.signal
    index = int(control.key.removeprefix("phase")) - 1
    has_lost_phases = len(set(origins) - {None}) < len(control.part.signal.phases)
    # Skipping a phase could leave no cycle at all, now that there are fewer.
    if index not in origins or (has_lost_phases and value < SHORTEST_CYCLE_S):
        return None
    return f"phase{origins.index(index) + 1}"
