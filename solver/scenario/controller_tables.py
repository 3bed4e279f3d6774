"""A file's `[[controllers]]`: put on their nodes when it is read, and gathered when it is saved."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from solver.errors import InputError, suggestion
from solver.network.movements import movements_named
from solver.network.network import Network
from solver.scenario.controls import find_control
from solver.scenario.scenario import Scenario
from solver.schema import Controller, Node, RingPlan
from solver.schema.signals import LIGHT_KEYS
from solver.schema.value import Value
from solver.signals.controllers import (
    controllers,
    have_one_timing,
    joined_stages,
    new_controller,
    nodes_run_by,
)


class _ControllerTables(Value):
    controllers: tuple[Controller, ...]


def scenario_of(fields: Mapping[str, Any]) -> Scenario:
    """Return the scenario that a file's tables describe."""
    fields = dict(fields)
    _refuse_controller_keys(fields.get("nodes"))
    if "controllers" not in fields:
        return _with_imported_signals_joined(Scenario.checked(fields, file_keys=True))
    listed = _ControllerTables.checked({"controllers": fields.pop("controllers")}, file_keys=True)
    events = fields.pop("events", ())  # they may set controls that the controllers bring
    scenario = Scenario.checked(fields, file_keys=True)
    nodes: dict[str, Node] = {}
    for number, controller in enumerate(listed.controllers, start=1):
        _check(f"controllers[{number}]", controller, scenario.network, nodes)
        nodes |= {node.id: node for node in nodes_run_by(scenario.network, controller)}
    scenario = scenario.with_parts(nodes.values())
    if events != ():
        scenario = scenario.replace(events=events)
    return _with_imported_signals_joined(scenario)


def tables_of(scenario: Scenario) -> dict[str, Any]:
    """Return a scenario as a file's tables, with its defaults left out."""
    fields = scenario.model_dump(by_alias=True, exclude_defaults=True)
    listed = [each for each in controllers(scenario.network) if _is_listed(scenario, each)]
    if not listed:
        return fields
    for node, table in zip(scenario.nodes, fields["nodes"], strict=True):
        if node.controller:
            del table["signal"]
    tables = tuple(each.model_dump(by_alias=True, exclude_defaults=True) for each in listed)
    for table in tables:
        if "rings" in table:
            table["rings"]["phases"] = tuple(map(_number_first, table["rings"]["phases"]))
    return fields | {"controllers": tables}


def _is_listed(scenario: Scenario, controller: Controller) -> bool:
    return scenario.network.nodes[controller.id].controller is not None


def _number_first(phase: dict[str, Any]) -> dict[str, Any]:
    return {key: phase[key] for key in ("number", "ring", "barrier")} | phase


def _refuse_controller_keys(nodes: Any) -> None:
    for node in nodes if isinstance(nodes, list) else ():
        if isinstance(node, dict) and "controller" in node:
            raise InputError(
                f'nodes["{node.get("id")}"].controller is not a known key. '
                "List the node in the nodes of a [[controllers]] table."
            )


def _check(place: str, controller: Controller, network: Network, taken: Mapping[str, Node]) -> None:
    for id in controller.node_ids:
        if id not in network.nodes:
            hint = suggestion(id, network.nodes)
            raise InputError(f'{place}.nodes: there is no node "{id}".{hint}')
        if id in taken or controller.node_ids.count(id) > 1:
            raise InputError(f'{place}.nodes: node "{id}" is listed twice. It has one controller.')
        if network.nodes[id].signal:
            raise InputError(
                f'{place}.nodes: node "{id}" has a signal of its own. Give it one or the other.'
            )
    nodes = [network.nodes[id] for id in controller.node_ids]
    for key, name in _movement_names(controller):
        if not any(movements_named(network, node, name) for node in nodes):
            roads = ", ".join(f'"{r.id}"' for node in nodes for r in network.incoming[node.id])
            raise InputError(
                f'{place}.{key}: there is no road or movement "{name}" at its nodes. '
                f"The roads that end there: {roads or 'none'}."
            )


def _movement_names(controller: Controller) -> Iterator[tuple[str, str]]:
    """Each name of a movement in a controller's plan, after the key that lists it."""
    plan = controller.plan
    kind = "rings" if isinstance(plan, RingPlan) else "stages"
    for place, phase in enumerate(plan.phases, start=1):
        for key in LIGHT_KEYS:
            yield from ((f"{kind}.phases[{place}].{key}", name) for name in getattr(phase, key))
    if isinstance(plan, RingPlan):
        yield from (("rings.on_red", name) for name in plan.on_red)
        yield from (("rings.free", name) for name in plan.free)


def _with_imported_signals_joined(scenario: Scenario) -> Scenario:
    """Format 2 wrote a controller of several nodes as signals with one `source_id` and timing.

    Those that respond to traffic, or that an event retimes, ran apart, and so they stay apart.
    """
    network = scenario.network
    by_source: defaultdict[str, list[Node]] = defaultdict(list)
    for node in scenario.nodes:
        if node.signal and node.signal.source_id and not node.controller:
            by_source[node.signal.source_id].append(node)
    groups = [nodes for nodes in by_source.values() if len(nodes) > 1]
    if not groups:
        return scenario
    names = {name for event in scenario.events for name in event.set}
    retimed = {c.part.id for c in (find_control(network, n) for n in names) if c.is_timing}
    changed: list[Node] = []
    for nodes in groups:
        ids = [node.id for node in nodes]
        signals = [node.signal for node in nodes if node.signal]
        if have_one_timing(signals) and not signals[0].is_responsive and retimed.isdisjoint(ids):
            changed += nodes_run_by(network, new_controller(ids, joined_stages(signals)))
    return scenario.with_parts(changed)
