"""What to call a plan's phases and its offset in a sentence."""

from collections.abc import Sequence

from solver.network.junctions import junctions_of
from solver.network.movement_labels import direction_and_turn
from solver.network.movements import movements_named
from solver.network.names import with_id
from solver.network.network import Network
from solver.schema import Controller, Node, Phase, RingPlan, SignalPlan
from solver.signals.controllers import controller_of


def phase_label(network: Network, node: Node, phase: Phase) -> str:
    """Return who is green in a phase of a node's plan, or nothing if it is all red.

    A phase that lets nothing go at this node is named by the controller's other nodes.
    """
    others = [network.nodes[id] for id in controller_of(node).node_ids if id != node.id]
    for each in (node, *others):
        for names in (phase.green, phase.permitted):
            if label := _label_at(network, each, names):
                return label
    return ""


def offset_reference(plan: SignalPlan) -> str:
    """Return what begins at a plan's offset."""
    if not isinstance(plan, RingPlan):
        return "the first phase"
    if not plan.coordinated:
        return "the first barrier"
    *others, last = map(str, plan.coordinated)
    return f"the later of phases {', '.join(others)} and {last}" if others else f"phase {last}"


def _label_at(network: Network, node: Node, names: Sequence[str]) -> str:
    """Such as "Main Street, northbound left". It is kept, since sliders ask often."""
    known = network.layout_cache.setdefault("phase labels", {})
    if (node.id, names) not in known:
        turns_by_approach: dict[str, list[str]] = {}
        for name in names:
            for movement in movements_named(network, node, name)[:1]:
                if name == movement.road:
                    turns_by_approach.setdefault(network.roads[name].label, [])
                else:
                    approach, turn = direction_and_turn(network, movement)
                    turns_by_approach.setdefault(approach, []).append(turn)
        known[node.id, names] = ", ".join(
            f"{approach} {' and '.join(dict.fromkeys(turns))}".strip()
            for approach, turns in turns_by_approach.items()
        )
    return known[node.id, names]


def controller_title(network: Network, controller: Controller) -> str:
    """Such as "SR 95 at Aztec Rd (75)": the junctions that it runs, with its nodes' ids."""
    junctions = junctions_of(network)
    ids_by_name: dict[str, list[str]] = {}
    for id in controller.node_ids:
        junction = junctions.at(id)
        ids_by_name.setdefault(junction.name if junction else id, []).append(id)
    titles = []
    for name, ids in ids_by_name.items():
        titles.append(", ".join(ids) if name in ids else with_id(name, ", ".join(ids)))
    return "; ".join(titles)
