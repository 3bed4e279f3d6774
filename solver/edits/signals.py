"""Adding a signal, and changing its phases and what they let go."""

from collections.abc import Iterable
from typing import Any

from solver.edits import rephasing
from solver.edits.draft import Draft
from solver.edits.events import carried_events
from solver.edits.id_map import IdMap
from solver.edits.rephasing import Phasing
from solver.errors import InputError
from solver.network.movements import Movement, movements_from, used_movements
from solver.network.network import Network, Side
from solver.scenario import Scenario
from solver.schema import Node, Phase, RingPlan, Signal, SignalPlan
from solver.signals import rings
from solver.signals.controllers import (
    controller_of,
    controllers,
    joined_stages,
    new_controller,
    nodes_run_by,
    ring_stages,
    signal_plan,
    with_signal_plan,
)
from solver.signals.lights import Light, phase_lights
from solver.signals.plans import Pattern, default_signal
from solver.signals.timing import green_phases


def add_signals(scenario: Scenario, node_ids: Iterable[str]) -> Scenario:
    """Give these nodes the default plan. A node that has a signal keeps it."""
    network, draft = scenario.network, Draft(scenario)
    for node in (network.nodes[id] for id in node_ids):
        if not node.signal:
            draft.rephase(node.id, [(None, p) for p in default_signal(network, node).phases])
    return draft.finish()


def remove_signal(scenario: Scenario, node_id: str) -> Scenario:
    return _rephased(scenario, node_id, [])


def set_signal(scenario: Scenario, node_id: str, **fields: Any) -> Scenario:
    """Set some of a plan's keys, such as `control`. Events that no longer apply go."""
    draft = Draft(scenario)
    draft.replan(node_id, signal_plan(scenario.network.nodes[node_id]).replace(**fields))
    return draft.finish()


def use_stages(scenario: Scenario, node_id: str) -> Scenario:
    """Write a ring-and-barrier plan as the stages that show the same lights."""
    network = scenario.network
    controller = controller_of(network.nodes[node_id])
    if controller.rings is None:
        return scenario
    stages = ring_stages(
        network, [network.nodes[id] for id in controller.node_ids], controller.rings
    )
    return _rephased(scenario, node_id, [(None, phase) for phase in stages.phases])


def imported_with(network: Network, node: Node) -> list[str]:
    """The other controllers with as many stages that the imported file gave the same id."""
    own = controller_of(node)
    if not (own.stages and own.stages.source_id):
        return []
    return [
        other.id
        for other in controllers(network)
        if other.id != own.id
        and other.stages
        and other.stages.source_id == own.stages.source_id
        and len(other.stages.phases) == len(own.stages.phases)
    ]


def time_as_one(scenario: Scenario, node_id: str) -> Scenario:
    """Put the signals that were imported with a node under its controller, and its times."""
    network = scenario.network
    ids = [node_id, *imported_with(network, network.nodes[node_id])]
    joined = [controller_of(network.nodes[id]) for id in ids]
    node_ids = {id for controller in joined for id in controller.node_ids}
    plan = joined_stages([controller.stages for controller in joined if controller.stages])
    controller = new_controller([id for id in network.nodes if id in node_ids], plan)
    changed = {node.id: node for node in nodes_run_by(network, controller)}
    joined_network = network.with_nodes(changed)
    events = carried_events(scenario, joined_network, IdMap())
    return scenario.replace(nodes=list(joined_network.nodes.values()), events=events)


def use_pattern(scenario: Scenario, node_id: str, pattern: Pattern) -> Scenario:
    """Phase a signal anew. Events follow the greens that let the same movements go as before."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    if node.signal and len(controller_of(node).node_ids) > 1:
        raise InputError(f"{node_id} shares its controller, so it cannot be phased on its own.")
    old = _lights(network, node, signal_plan(node)) if node.signal else []
    signal = default_signal(network, node, pattern)
    origins = [
        old.index(each) if each and each in old else None for each in _lights(network, node, signal)
    ]
    return _rephased(scenario, node_id, list(zip(origins, signal.phases, strict=True)))


def pattern_of(network: Network, node: Node) -> Pattern | None:
    """The usual pattern that a node's signal follows, whatever its timing, if there is one."""
    if node.controller or not (node.signal and network.incoming[node.id]):
        return None

    def greens(signal: Signal) -> list[dict[Movement, Light]]:
        return [lights for lights in _lights(network, node, signal) if lights]

    matching = (
        p for p in Pattern if greens(default_signal(network, node, p)) == greens(node.signal)
    )
    return next(matching, None)


def set_driving_side(scenario: Scenario, side: Side) -> Scenario:
    """Change sides. Signals that follow a usual pattern keep it, now for the other turns."""
    changed, nodes = scenario.replace(driving_side=side), []
    for node in scenario.nodes:
        if node.signal and (pattern := pattern_of(scenario.network, node)):
            new = [p for p in default_signal(changed.network, node, pattern).phases if p.moving]
            phases = list(node.signal.phases)
            indices = [index for index, phase in enumerate(phases) if phase.moving]
            if len(new) == len(indices):
                for index, phase in zip(indices, new, strict=True):
                    phases[index] = phases[index].replace(
                        green=phase.green, permitted=phase.permitted
                    )
                nodes.append(
                    with_signal_plan(changed.network, node, node.signal.replace(phases=phases))
                )
    return changed.with_parts(nodes)


def add_phase(scenario: Scenario, node_id: str) -> Scenario:
    """Add a green for whatever never had one, or else for the first approach."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    phasing, incoming = _phasing(scenario, node_id), network.incoming[node_id]
    served = {m for _, phase in phasing for m in phase_lights(network, node, phase)}
    by_road = [movements_from(network, node, road) for road in incoming]
    unserved = [m for movements in by_road if served.isdisjoint(movements) for m in movements]
    unserved += [m for m in used_movements(network, node) if m not in (*served, *unserved)]
    phasing = rephasing.with_phase(network, node, phasing, unserved or by_road[0])
    return _rephased(scenario, node_id, phasing)


def remove_phase(scenario: Scenario, node_id: str, index: int) -> Scenario:
    phasing = rephasing.without(_phasing(scenario, node_id), index)
    if not any(phase.duration_s for _, phase in phasing):
        raise InputError("A signal needs a phase. Remove the signal instead.")
    return _rephased(scenario, node_id, phasing)


def swap_phases(scenario: Scenario, node_id: str, first: int, second: int) -> Scenario:
    phasing = _phasing(scenario, node_id)
    phasing[first], phasing[second] = phasing[second], phasing[first]
    return _rephased(scenario, node_id, phasing)


def set_phase(scenario: Scenario, node_id: str, index: int, **fields: Any) -> Scenario:
    """Set some of a phase's keys, such as `amber_s`."""
    plan, draft = signal_plan(scenario.network.nodes[node_id]), Draft(scenario)
    phases = list(plan.phases)
    phases[index] = phases[index].replace(**fields)
    if isinstance(plan, RingPlan):
        draft.replan(node_id, rings.with_phases(plan, phases, [index]))
    else:
        draft.replan(node_id, plan.replace(phases=phases))
    return draft.finish()


def set_light(
    scenario: Scenario, node_id: str, index: int, movement: Movement, light: Light
) -> Scenario:
    """Make one movement protected, permitted or red in a phase."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    phase = signal_plan(node).phases[index]
    lights = phase_lights(network, node, phase) | {movement: light}
    used = [m for m in used_movements(network, node) if m.road == movement.road]
    if not (light or any(map(lights.get, used))):  # an unused U-turn must not keep the road green
        lights = {m: each for m, each in lights.items() if m.road != movement.road}
    return set_phase(
        scenario, node_id, index, **vars(rephasing.with_lights(network, node, phase, lights))
    )


def toggle_green(scenario: Scenario, node_id: str, index: int, road_id: str) -> Scenario:
    """Make a whole approach red in a phase, or green if all of it is red."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    phase = signal_plan(node).phases[index]
    lights = phase_lights(network, node, phase)
    others = {movement: light for movement, light in lights.items() if movement.road != road_id}
    if others == lights:
        movements = movements_from(network, node, network.roads[road_id])
        phase = rephasing.with_movements(network, node, phase, movements, signal_plan(node).phases)
    else:
        phase = rephasing.with_lights(network, node, phase, others)
    return set_phase(scenario, node_id, index, **vars(phase))


def set_clearance(scenario: Scenario, node_id: str, clearance_s: float) -> Scenario:
    """Follow every green by an all-red phase this long, in place of those that there were."""
    old, phasing = _phasing(scenario, node_id), Phasing()
    for (origin, phase), (next_origin, next_phase) in zip(old, old[1:] + old[:1], strict=True):
        if phase.moving:
            phasing.append((origin, phase))
            if clearance_s:
                all_red = Phase.checked({"duration_s": clearance_s})
                phasing.append((None if next_phase.moving else next_origin, all_red))
    if not phasing:
        raise InputError("Clearance time follows a green, and no phase has one.")
    return _rephased(scenario, node_id, phasing)


def neighbour(signal: SignalPlan, index: int, direction: int) -> int | None:
    """The phase to swap with to go earlier (−1) or later (1). Greens pass over clearance time."""
    peers = range(len(signal.phases)) if signal.phases[index].is_clearance else green_phases(signal)
    place = peers.index(index) + direction
    return peers[place] if 0 <= place < len(peers) else None


def _lights(network: Network, node: Node, signal: SignalPlan) -> list[dict[Movement, Light]]:
    """Each phase's lights, for the movements that are used."""
    used = used_movements(network, node)
    by_phase = (phase_lights(network, node, phase) for phase in signal.phases)
    return [{m: lights[m] for m in used if m in lights} for lights in by_phase]


def _phasing(scenario: Scenario, node_id: str) -> Phasing:
    """The stages of a node's controller, which may be reordered, added to and removed."""
    node = scenario.network.nodes[node_id]
    if node.controller and node.controller.rings:
        raise InputError(f"The signal at {node_id} runs in rings. Convert it to stages first.")
    return rephasing.phasing_of(node)


def _rephased(scenario: Scenario, node_id: str, phasing: Phasing) -> Scenario:
    draft = Draft(scenario)
    draft.rephase(node_id, phasing)
    return draft.finish()
