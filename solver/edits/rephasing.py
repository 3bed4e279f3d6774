"""Changing a signal's list of phases, while remembering which phase was which."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from functools import reduce
from operator import or_

from solver.network.movements import Movement, all_movements, expanded, movements_from
from solver.network.network import Network
from solver.schema import Node, Phase, Road
from solver.schema.signals import LIGHT_KEYS, MIN_CYCLE_S
from solver.signals import plans
from solver.signals.lights import Light, phase_lights

# A signal's new phases, each with the index that it had, so that events can follow it.
Plan = list[tuple[int | None, Phase]]


def plan_of(node: Node) -> Plan:
    return list(enumerate(node.signal.phases)) if node.signal else []


def first_plan(network: Network, node: Node) -> Plan:
    """The default plan, or none where no road ends."""
    phases = plans.default_signal(network, node).phases if network.incoming[node.id] else ()
    return [(None, phase) for phase in phases]


def has_amber(phases: Iterable[Phase]) -> bool:
    """Whether clearance time is written as amber and all-red, and not as phases of its own."""
    return any(phase.amber_s or phase.all_red_s or phase.amber for phase in phases)


def clearance_s(plan: Plan) -> float:
    """The shortest all-red phase."""
    return min((phase.duration_s for _, phase in plan if not phase.moving), default=0.0)


def with_lights(
    network: Network, node: Node, phase: Phase, lights: Mapping[Movement, Light]
) -> Phase:
    """Write these lights into a phase, naming a whole road wherever all of it goes."""
    green: list[str] = []
    permitted: list[str] = []
    for road in network.incoming[node.id]:
        movements = movements_from(network, node, road)
        protected = [m.name for m in movements if lights.get(m) is Light.GREEN]
        yielding = [m.name for m in movements if lights.get(m) is Light.PERMITTED]
        is_whole = len(protected) + len(yielding) == len(movements)
        green += [road.id] if is_whole and protected else protected
        permitted += [road.id] if is_whole and not protected else yielding
    amber = [m.name for m in expanded(network, node, phase.amber) if not lights.get(m)]
    return phase.replace(green=green, permitted=permitted, amber=amber)


def with_movements(network: Network, node: Node, phase: Phase, added: Iterable[Movement]) -> Phase:
    """Let more movements go in a phase. On streets, turns that become opposed are permitted."""
    added = list(added)
    lights = phase_lights(network, node, phase)
    others = [movement for movement in lights if movement not in added]
    lights = dict.fromkeys(added, Light.GREEN) | lights
    if network.model.has_street_rules:
        opposed = {*plans.opposed(network, node, others + added)}
        lights |= dict.fromkeys(opposed - {*plans.opposed(network, node, others)}, Light.PERMITTED)
    return with_lights(network, node, phase, lights)


def with_phase(network: Network, node: Node, plan: Plan, movements: Iterable[Movement]) -> Plan:
    """One more green at the end of the cycle, with clearance time like the others'."""
    movements = list(movements)
    if has_amber(phase for _, phase in plan):
        roads = [network.roads[movement.road] for movement in movements]
        phase, after = plans.street_phase(network, node, roads).replace(green=(), permitted=()), []
    else:
        phase = Phase(duration_s=plans.PAPER_STAGE_S - plans.PAPER_CLEARANCE_S)
        after = [(None, Phase(duration_s=clearance_s(plan)))] if clearance_s(plan) else []
    return [*plan, (None, with_movements(network, node, phase, movements)), *after]


def without(plan: Plan, index: int) -> Plan:
    """Remove a phase. A green takes along the phases that clear the junction after it."""
    phase, end = plan[index][1], index + 1
    if not phase.is_clearance:
        while end < len(plan) and plan[end][1].fixed:
            end += 1
        if end == index + 1 < len(plan) and not (plan[end][1].moving or has_amber([phase])):
            end += 1
    return plan[:index] + plan[end:]


def refitted(
    network: Network, node: Node, known_in: Container[str], known_out: Container[str]
) -> Plan:
    """Fit a signal to the roads that now meet at its node.

    Movements that have gone lose their greens. New ones go when most of their road does, and a new
    approach goes with the one that it faces, or else gets a phase.
    """
    plan = plan_of(node)
    for index, (origin, phase) in reversed(list(enumerate(plan))):
        kept = _without_lost_movements(network, node, phase)
        if phase.moving and not kept.moving and not phase.fixed:
            plan = without(plan, index)
        else:
            plan[index] = origin, kept
    if sum(phase.duration_s for _, phase in plan if not phase.is_clearance) < MIN_CYCLE_S:
        return first_plan(network, node)
    new = [m for m in all_movements(network, node) if m.onto and m.onto not in known_out]
    counts = [Counter(m.road for m in phase_lights(network, node, phase)) for _, phase in plan]
    most = reduce(or_, counts)
    for index, (origin, phase) in enumerate(plan):
        if added := [m for m in new if 0 < counts[index][m.road] == most[m.road]]:
            plan[index] = origin, with_movements(network, node, phase, added)
    served = {m.road for _, phase in plan for m in phase_lights(network, node, phase)}
    was_served = {name for _, phase in plan_of(node) for name in phase.moving}
    for road in network.incoming[node.id]:
        has_lost_its_greens = any(name.startswith(f"{road.id}>") for name in was_served)
        if road.id not in served and (road.id not in known_in or has_lost_its_greens):
            plan = _serving(network, node, plan, road)
    return plan


def _without_lost_movements(network: Network, node: Node, phase: Phase) -> Phase:
    def kept(names: Iterable[str]) -> list[str]:
        return [name for name in names if expanded(network, node, [name])]

    return phase.replace(**{key: kept(getattr(phase, key)) for key in LIGHT_KEYS})


def _serving(network: Network, node: Node, plan: Plan, road: Road) -> Plan:
    movements = movements_from(network, node, road)
    for index, (origin, phase) in enumerate(plan):
        ids = {movement.road for movement in phase_lights(network, node, phase)}
        is_lone = len(ids) == 1 and not phase.fixed
        if is_lone and plans.go_together(network, node, road, network.roads[ids.pop()]):
            shared = with_movements(network, node, phase, movements)
            return [*plan[:index], (origin, shared), *plan[index + 1 :]]
    is_crossing = sum(not phase.is_clearance for _, phase in plan) == 1
    # A lone green's long red is where the newcomer's turn belongs.
    if is_crossing and has_amber(phase for _, phase in plan):
        plan = [(origin, phase) for origin, phase in plan if phase.moving or phase.fixed]
    elif is_crossing and clearance_s(plan) > 2 * plans.PAPER_CLEARANCE_S:
        all_red = Phase(duration_s=plans.PAPER_CLEARANCE_S)
        plan = [(origin, phase if phase.moving else all_red) for origin, phase in plan]
    return with_phase(network, node, plan, movements)
