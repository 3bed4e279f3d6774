"""Fitting a controller to what an edit has made of its nodes and their roads.

No phase is taken away, since the controller's other nodes and rings keep time by it.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from solver.edits import rephasing
from solver.edits.id_map import IdMap
from solver.network.movements import movements_from, movements_named
from solver.network.network import Network
from solver.schema import Controller, Node, Phase, RingPlan, Road, Signal, SignalPlan
from solver.schema.signals import LIGHT_KEYS
from solver.signals import plans
from solver.signals.controllers import new_controller, run_by
from solver.signals.lights import phase_lights


class KnownRoads(NamedTuple):
    """The roads that a node already had before an edit changed its movements."""

    incoming: Collection[str]
    outgoing: Collection[str]


def refitted(
    before: Network,
    network: Network,
    nodes: Sequence[Node],
    id_map: IdMap,
    rewired: Mapping[str, KnownRoads],
) -> list[Node]:
    """Return a controller's remaining nodes, under its plan as mended.

    Args:
        before: The network before the edit, whose ids the plan still uses.
        network: The network as it now is.
        nodes: The nodes that still have the controller.
        id_map: What became of the old ids.
        rewired: The nodes whose movements have changed.
    """
    old = nodes[0].controller
    assert old
    order = [id_map.node(id) for id in old.node_ids]
    nodes = sorted(nodes, key=lambda node: order.index(node.id))
    plan = _relabelled(before, network, old, nodes, id_map)
    for node in nodes:
        if node.id in rewired:
            plan = _with_new_movements(network, node, plan, rewired[node.id])
    if not any(phase.moving for phase in plan.phases) and plan != old.plan:
        return [_planned_anew(network, node, id_map) for node in nodes]
    controller = new_controller([node.id for node in nodes], plan)
    if controller == old and all(before.nodes.get(node.id) is node for node in nodes):
        return list(nodes)
    return [run_by(network, node, controller) for node in nodes]


def _relabelled(
    before: Network, network: Network, old: Controller, nodes: Sequence[Node], id_map: IdMap
) -> SignalPlan:
    """The plan in the new ids, without the movements that have gone."""
    remaining = {node.id: node for node in nodes}

    def carried(names: Sequence[str]) -> list[str]:
        found = []
        for name in names:
            for id in old.node_ids:
                was, node = before.nodes[id], remaining.get(id_map.node(id))
                if node and movements_named(before, was, name):
                    new_name = id_map.movement(before, was, name)
                    if movements_named(network, node, new_name):
                        found.append(new_name)
        return found

    plan = old.plan
    phases = [p.replace(**{k: carried(getattr(p, k)) for k in LIGHT_KEYS}) for p in plan.phases]
    if isinstance(plan, RingPlan):
        return plan.replace(phases=phases, on_red=carried(plan.on_red), free=carried(plan.free))
    return plan.replace(phases=phases)


def _with_new_movements(
    network: Network, node: Node, plan: SignalPlan, known: KnownRoads
) -> SignalPlan:
    """A new approach joins the phases of one that it faces, or else gets a stage of its own.

    Under rings it stays red instead, which the list of problems points out.
    """
    phasing = rephasing.with_new_turns(network, node, list(enumerate(plan.phases)), known.outgoing)
    for road in network.incoming[node.id]:
        if road.id in known.incoming:
            continue
        movements, phases = movements_from(network, node, road), [phase for _, phase in phasing]
        facing = [i for i, phase in enumerate(phases) if _faces(network, node, road, phase)]
        for index in facing:
            phase = rephasing.with_movements(network, node, phases[index], movements, phases)
            phasing[index] = phasing[index][0], phase
        if not facing and isinstance(plan, Signal):
            phasing = rephasing.with_phase(network, node, phasing, movements)
    return plan.replace(phases=[phase for _, phase in phasing])


def _faces(network: Network, node: Node, road: Road, phase: Phase) -> bool:
    """Whether a road can share a green with every approach that a phase serves at its node."""
    others = [network.roads[movement.road] for movement in phase_lights(network, node, phase)]
    if phase.fixed or not others:
        return False
    return all(plans.go_together(network, node, road, other) for other in others)


def _planned_anew(network: Network, node: Node, id_map: IdMap) -> Node:
    phases = [phase for _, phase in rephasing.first_phasing(network, node)]
    id_map.phases[node.id] = {}
    return node.replace(signal={"phases": phases} if phases else None, controller=None)
