"""What to call a plan's phases and its offset in a sentence."""

from solver.network.movements import movements_named, names_label
from solver.network.network import Network
from solver.schema import Node, RingPlan, SignalPlan
from solver.signals.controllers import signal_plan


def phase_labels(network: Network, node: Node) -> list[str]:
    """Return who is green in each phase of a node's plan, or nothing where it is all red.

    A phase that lets nothing go at this node is named by the controller's other nodes.
    """
    phases = signal_plan(node).phases
    if node.controller is None:
        return [names_label(network, node, phase.green or phase.permitted) for phase in phases]
    nodes = [node, *(network.nodes[id] for id in node.controller.node_ids if id != node.id)]
    found = []
    for phase in phases:
        labels = (
            _label_at(network, n, phase.green) or _label_at(network, n, phase.permitted)
            for n in nodes
        )
        found.append(next(filter(None, labels), ""))
    return found


def offset_reference(plan: SignalPlan) -> str:
    """Return what begins at a plan's offset."""
    if not isinstance(plan, RingPlan):
        return "the first phase"
    if not plan.coordinated:
        return "the first barrier"
    *others, last = map(str, plan.coordinated)
    return f"the later of phases {', '.join(others)} and {last}" if others else f"phase {last}"


def _label_at(network: Network, node: Node, names: tuple[str, ...]) -> str:
    return names_label(network, node, [n for n in names if movements_named(network, node, n)])
