"""Adding a signal, and changing its phases and what they let go."""

from collections.abc import Iterable
from typing import Any

from solver.edits import rephasing
from solver.edits.draft import Draft
from solver.edits.fields import set_node
from solver.edits.rephasing import Plan
from solver.errors import InputError
from solver.network.movements import Movement, movements_from, used_movements
from solver.network.network import Network, Side
from solver.scenario import Scenario
from solver.schema import Node, Phase, Signal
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
    return _with_plan(scenario, node_id, [])


def set_signal(scenario: Scenario, node_id: str, **fields: Any) -> Scenario:
    """Set some of a signal's keys, such as `control`. Events that no longer apply go."""
    signal = scenario.network.nodes[node_id].signal
    assert signal
    return set_node(scenario, node_id, signal=signal.replace(**fields))


def use_pattern(scenario: Scenario, node_id: str, pattern: Pattern) -> Scenario:
    """Phase a signal anew. Events follow the greens that let the same movements go as before."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    old = _lights(network, node, node.signal) if node.signal else []
    signal = default_signal(network, node, pattern)
    origins = [
        old.index(each) if each and each in old else None for each in _lights(network, node, signal)
    ]
    return _with_plan(scenario, node_id, list(zip(origins, signal.phases, strict=True)))


def pattern_of(network: Network, node: Node) -> Pattern | None:
    """The usual pattern that a node's signal follows, whatever its timing, if there is one."""
    if not (node.signal and network.incoming[node.id]):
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
                nodes.append(node.replace(signal=node.signal.replace(phases=phases)))
    return changed.with_parts(nodes)


def add_phase(scenario: Scenario, node_id: str) -> Scenario:
    """Add a green for whatever never had one, or else for the first approach."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    plan, incoming = rephasing.plan_of(node), network.incoming[node_id]
    served = {m for _, phase in plan for m in phase_lights(network, node, phase)}
    by_road = [movements_from(network, node, road) for road in incoming]
    unserved = [m for movements in by_road if served.isdisjoint(movements) for m in movements]
    unserved += [m for m in used_movements(network, node) if m not in (*served, *unserved)]
    plan = rephasing.with_phase(network, node, plan, unserved or by_road[0])
    return _with_plan(scenario, node_id, plan)


def remove_phase(scenario: Scenario, node_id: str, index: int) -> Scenario:
    plan = rephasing.without(_plan(scenario, node_id), index)
    if not any(phase.duration_s for _, phase in plan):
        raise InputError("A signal needs a phase. Remove the signal instead.")
    return _with_plan(scenario, node_id, plan)


def swap_phases(scenario: Scenario, node_id: str, first: int, second: int) -> Scenario:
    plan = _plan(scenario, node_id)
    plan[first], plan[second] = plan[second], plan[first]
    return _with_plan(scenario, node_id, plan)


def set_phase(scenario: Scenario, node_id: str, index: int, **fields: Any) -> Scenario:
    """Set some of a phase's keys, such as `amber_s`."""
    plan = _plan(scenario, node_id)
    plan[index] = index, plan[index][1].replace(**fields)
    return _with_plan(scenario, node_id, plan)


def set_light(
    scenario: Scenario, node_id: str, index: int, movement: Movement, light: Light
) -> Scenario:
    """Make one movement protected, permitted or red in a phase."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    phase = _plan(scenario, node_id)[index][1]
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
    phase = _plan(scenario, node_id)[index][1]
    lights = phase_lights(network, node, phase)
    others = {movement: light for movement, light in lights.items() if movement.road != road_id}
    if others == lights:
        movements = movements_from(network, node, network.roads[road_id])
        phase = rephasing.with_movements(network, node, phase, movements)
    else:
        phase = rephasing.with_lights(network, node, phase, others)
    return set_phase(scenario, node_id, index, **vars(phase))


def set_clearance(scenario: Scenario, node_id: str, clearance_s: float) -> Scenario:
    """Follow every green by an all-red phase this long, in place of those that there were."""
    old, plan = _plan(scenario, node_id), Plan()
    for (origin, phase), (next_origin, next_phase) in zip(old, old[1:] + old[:1], strict=True):
        if phase.moving:
            plan.append((origin, phase))
            if clearance_s:
                all_red = Phase.checked({"duration_s": clearance_s})
                plan.append((None if next_phase.moving else next_origin, all_red))
    if not plan:
        raise InputError("Clearance time follows a green, and no phase has one.")
    return _with_plan(scenario, node_id, plan)


def neighbour(signal: Signal, index: int, direction: int) -> int | None:
    """The phase to swap with to go earlier (−1) or later (1). Greens pass over clearance time."""
    peers = range(len(signal.phases)) if signal.phases[index].is_clearance else green_phases(signal)
    place = peers.index(index) + direction
    return peers[place] if 0 <= place < len(peers) else None


def _lights(network: Network, node: Node, signal: Signal) -> list[dict[Movement, Light]]:
    """Each phase's lights, for the movements that are used."""
    used = used_movements(network, node)
    by_phase = (phase_lights(network, node, phase) for phase in signal.phases)
    return [{m: lights[m] for m in used if m in lights} for lights in by_phase]


def _plan(scenario: Scenario, node_id: str) -> Plan:
    return rephasing.plan_of(scenario.network.nodes[node_id])


def _with_plan(scenario: Scenario, node_id: str, plan: Plan) -> Scenario:
    draft = Draft(scenario)
    draft.rephase(node_id, plan)
    return draft.finish()
