"""Adding a signal, and changing its phases."""

from collections.abc import Iterable

from solver.edits import phasing
from solver.edits.draft import Draft
from solver.edits.phasing import Plan
from solver.errors import InputError
from solver.scenario import Phase, Scenario, Signal
from solver.scenario.timing import green_phases


def add_signals(scenario: Scenario, node_ids: Iterable[str]) -> Scenario:
    """A node that has a signal keeps it."""
    network, draft = scenario.network, Draft(scenario)
    for node in (network.nodes[id] for id in node_ids):
        if not network.incoming[node.id]:
            raise InputError(f"No road ends at {node.id}, so a signal would have nothing to stop.")
        if not node.signal:
            draft.rephase(node.id, phasing.first_plan(network, node))
    return draft.finish()


def remove_signal(scenario: Scenario, node_id: str) -> Scenario:
    return _with_plan(scenario, node_id, [])


def add_phase(scenario: Scenario, node_id: str) -> Scenario:
    """It is green for the approaches that never were, or else for the first."""
    plan = _plan(scenario, node_id)
    ids = [road.id for road in scenario.network.incoming[node_id]]
    unserved = [id for id in ids if not any(id in phase.green for _, phase in plan)]
    plan = phasing.with_green(plan, tuple(unserved or ids[:1]), phasing.clearance_s(plan))
    return _with_plan(scenario, node_id, plan)


def remove_phase(scenario: Scenario, node_id: str, index: int) -> Scenario:
    plan = phasing.without(_plan(scenario, node_id), index)
    if not any(phase.duration_s for _, phase in plan):
        raise InputError("A signal needs a phase. Remove the signal instead.")
    return _with_plan(scenario, node_id, plan)


def swap_phases(scenario: Scenario, node_id: str, first: int, second: int) -> Scenario:
    plan = _plan(scenario, node_id)
    plan[first], plan[second] = plan[second], plan[first]
    return _with_plan(scenario, node_id, plan)


def toggle_green(scenario: Scenario, node_id: str, index: int, road_id: str) -> Scenario:
    plan = _plan(scenario, node_id)
    phase, incoming = plan[index][1], scenario.network.incoming[node_id]
    green = [road.id for road in incoming if (road.id in phase.green) != (road.id == road_id)]
    plan[index] = index, phase.replace(green=green)
    return _with_plan(scenario, node_id, plan)


def set_clearance(scenario: Scenario, node_id: str, clearance_s: float) -> Scenario:
    """Follow every green by this much all-red, in place of what there was."""
    old, plan = _plan(scenario, node_id), Plan()
    for (origin, phase), (next_origin, next_phase) in zip(old, old[1:] + old[:1], strict=True):
        if phase.green:
            plan.append((origin, phase))
            if clearance_s:
                all_red = Phase.checked({"duration_s": clearance_s})
                plan.append((None if next_phase.green else next_origin, all_red))
    if not plan:
        raise InputError("Clearance time follows a green, and no phase has one.")
    return _with_plan(scenario, node_id, plan)


def neighbour(signal: Signal, index: int, direction: int) -> int | None:
    """The phase to swap with to go earlier (−1) or later (1). Greens pass over clearance time."""
    peers = green_phases(signal) if signal.phases[index].green else range(len(signal.phases))
    place = peers.index(index) + direction
    return peers[place] if 0 <= place < len(peers) else None


def keeping_cycle(signal: Signal, index: int, duration_s: float) -> list[float]:
    """Every phase's seconds when one changes and the next green gives way, as far as it can."""
    durations_s = [phase.duration_s for phase in signal.phases]
    others = [*range(index + 1, len(durations_s)), *range(index)]
    if others:
        giver = next((other for other in others if signal.phases[other].green), others[0])
        both_s = durations_s[index] + durations_s[giver]
        durations_s[index] = min(max(duration_s, 0.0), both_s)
        durations_s[giver] = round(both_s - durations_s[index], 9)
    return durations_s


def with_edge_moved(signal: Signal, index: int, shift_s: float) -> list[float]:
    """Every phase's seconds when one's end moves in a locked cycle. Clearance time slides along."""
    greens = green_phases(signal)
    if len(greens) >= 2:
        index = max((green for green in greens if green <= index), default=index)
    return keeping_cycle(signal, index, signal.phases[index].duration_s + shift_s)


def stretched(signal: Signal, cycle_s: float) -> list[float]:
    """Every phase's seconds in a new cycle, with the same split and the same clearance times."""
    durations_s = [phase.duration_s for phase in signal.phases]
    greens = [index for index in green_phases(signal) if durations_s[index]]
    stretching = greens if len(greens) >= 2 else range(len(durations_s))
    old_s = sum(durations_s[index] for index in stretching)
    fixed_s = signal.cycle_s - old_s
    if cycle_s <= fixed_s:
        raise InputError(f"The cycle must be longer than its {fixed_s:g} s of clearance time.")
    for index in stretching:
        durations_s[index] = round(durations_s[index] * (cycle_s - fixed_s) / old_s, 9)
    return durations_s


def _plan(scenario: Scenario, node_id: str) -> Plan:
    return phasing.plan_of(scenario.network.nodes[node_id])


def _with_plan(scenario: Scenario, node_id: str, plan: Plan) -> Scenario:
    draft = Draft(scenario)
    draft.rephase(node_id, plan)
    return draft.finish()
