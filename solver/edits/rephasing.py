"""Changing a signal's list of phases, while remembering which phase was which."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from functools import reduce
from operator import or_

from solver.network.movements import (
    Movement,
    all_movements,
    expanded,
    in_conflict,
    movements_from,
    movements_named,
    used_movements,
)
from solver.network.network import Network
from solver.schema import Node, Phase, RingPhase, Road
from solver.schema.signals import LIGHT_KEYS, MIN_CYCLE_S
from solver.signals import plans
from solver.signals.controllers import signal_plan
from solver.signals.lights import Light, phase_lights

# A signal's new phases, each with the index that it had, so that events can follow it.
Phasing = list[tuple[int | None, Phase]]


def phasing_of(node: Node) -> Phasing:
    return list(enumerate(signal_plan(node).phases)) if node.signal else []


def first_phasing(network: Network, node: Node) -> Phasing:
    """The default plan's phases, or none where no road ends."""
    phases = plans.default_signal(network, node).phases if network.incoming[node.id] else ()
    return [(None, phase) for phase in phases]


def has_amber(phases: Iterable[Phase]) -> bool:
    """Whether clearance time is written as amber and all-red, and not as phases of its own."""
    return any(phase.amber_s or phase.all_red_s or phase.amber for phase in phases)


def clearance_s(phasing: Phasing) -> float:
    """The shortest all-red phase."""
    return min((phase.duration_s for _, phase in phasing if not phase.moving), default=0.0)


def with_lights(
    network: Network, node: Node, phase: Phase, lights: Mapping[Movement, Light]
) -> Phase:
    """Write a node's lights into a phase, naming a whole road wherever all of it goes."""

    def at_other_nodes(names: Iterable[str]) -> list[str]:
        return [name for name in names if not movements_named(network, node, name)]

    green, permitted = at_other_nodes(phase.green), at_other_nodes(phase.permitted)
    for road in network.incoming[node.id]:
        movements = movements_from(network, node, road)
        protected = [m.name for m in movements if lights.get(m) is Light.GREEN]
        yielding = [m.name for m in movements if lights.get(m) is Light.PERMITTED]
        is_whole = len(protected) + len(yielding) == len(movements)
        green += [road.id] if is_whole and protected else protected
        permitted += [road.id] if is_whole and not protected else yielding
    amber = [m.name for m in expanded(network, node, phase.amber) if not lights.get(m)]
    return phase.replace(
        green=green, permitted=permitted, amber=at_other_nodes(phase.amber) + amber
    )


def with_movements(
    network: Network,
    node: Node,
    phase: Phase,
    added: Iterable[Movement],
    among: Iterable[Phase] = (),
) -> Phase:
    """Let more movements go in a phase. On streets, turns that become opposed are permitted.

    `among` holds the plan's phases. An added movement also gives way if it conflicts with a
    movement of a phase that runs beside this one, in another ring.
    """
    added = list(added)
    lights = phase_lights(network, node, phase)
    others = [movement for movement in lights if movement not in added]
    lights = dict.fromkeys(added, Light.GREEN) | lights
    if network.model.has_street_rules:
        opposed = {*plans.opposed(network, node, others + added)}
        lights |= dict.fromkeys(opposed - {*plans.opposed(network, node, others)}, Light.PERMITTED)
    for other in among:
        if isinstance(phase, RingPhase) and phase.runs_beside(other):
            foes = phase_lights(network, node, other).keys() & used_movements(network, node)
            meeting = [m for m in added if any(in_conflict(network, m, foe) for foe in foes)]
            lights |= dict.fromkeys(meeting, Light.PERMITTED)
    return with_lights(network, node, phase, lights)


def with_phase(
    network: Network, node: Node, phasing: Phasing, movements: Iterable[Movement]
) -> Phasing:
    """One more green at the end of the cycle, with clearance time like the others'."""
    movements = list(movements)
    if has_amber(phase for _, phase in phasing):
        roads = [network.roads[movement.road] for movement in movements]
        phase, after = plans.street_phase(network, node, roads).replace(green=(), permitted=()), []
    else:
        phase = Phase(duration_s=plans.PAPER_STAGE_S - plans.PAPER_CLEARANCE_S)
        after = [(None, Phase(duration_s=clearance_s(phasing)))] if clearance_s(phasing) else []
    return [*phasing, (None, with_movements(network, node, phase, movements)), *after]


def without(phasing: Phasing, index: int) -> Phasing:
    """Remove a phase. A green takes along the phases that clear the junction after it."""
    phase, end = phasing[index][1], index + 1
    if not phase.is_clearance:
        while end < len(phasing) and phasing[end][1].fixed:
            end += 1
        if end == index + 1 < len(phasing) and not (phasing[end][1].moving or has_amber([phase])):
            end += 1
    return phasing[:index] + phasing[end:]


def refitted(
    network: Network, node: Node, known_in: Container[str], known_out: Container[str]
) -> Phasing:
    """Fit a signal to the roads that now meet at its node.

    Movements that have gone lose their greens. New ones go when most of their road does, and a new
    approach goes with the one that it faces, or else gets a phase.
    """
    phasing = phasing_of(node)
    for index, (origin, phase) in reversed(list(enumerate(phasing))):
        kept = _without_lost_movements(network, node, phase)
        if phase.moving and not kept.moving and not phase.fixed:
            phasing = without(phasing, index)
        else:
            phasing[index] = origin, kept
    if sum(phase.duration_s for _, phase in phasing if not phase.is_clearance) < MIN_CYCLE_S:
        return first_phasing(network, node)
    phasing = with_new_turns(network, node, phasing, known_out)
    served = {m.road for _, phase in phasing for m in phase_lights(network, node, phase)}
    was_served = {name for _, phase in phasing_of(node) for name in phase.moving}
    for road in network.incoming[node.id]:
        has_lost_its_greens = any(name.startswith(f"{road.id}>") for name in was_served)
        if road.id not in served and (road.id not in known_in or has_lost_its_greens):
            phasing = _serving(network, node, phasing, road)
    return phasing


def with_new_turns(
    network: Network, node: Node, phasing: Phasing, known_out: Container[str]
) -> Phasing:
    """Let each movement into a new road go in the phases in which most of its approach does."""
    phasing = list(phasing)
    new = [m for m in all_movements(network, node) if m.onto and m.onto not in known_out]
    counts = [Counter(m.road for m in phase_lights(network, node, phase)) for _, phase in phasing]
    most = reduce(or_, counts)
    for index, (origin, phase) in enumerate(phasing):
        if added := [m for m in new if 0 < counts[index][m.road] == most[m.road]]:
            phases = [each for _, each in phasing]
            phasing[index] = origin, with_movements(network, node, phase, added, phases)
    return phasing


def _without_lost_movements(network: Network, node: Node, phase: Phase) -> Phase:
    def kept(names: Iterable[str]) -> list[str]:
        return [name for name in names if expanded(network, node, [name])]

    return phase.replace(**{key: kept(getattr(phase, key)) for key in LIGHT_KEYS})


def _serving(network: Network, node: Node, phasing: Phasing, road: Road) -> Phasing:
    movements = movements_from(network, node, road)
    for index, (origin, phase) in enumerate(phasing):
        ids = {movement.road for movement in phase_lights(network, node, phase)}
        is_lone = len(ids) == 1 and not phase.fixed
        if is_lone and plans.go_together(network, node, road, network.roads[ids.pop()]):
            shared = with_movements(network, node, phase, movements)
            return [*phasing[:index], (origin, shared), *phasing[index + 1 :]]
    is_crossing = sum(not phase.is_clearance for _, phase in phasing) == 1
    # A lone green's long red is where the newcomer's turn belongs.
    if is_crossing and has_amber(phase for _, phase in phasing):
        phasing = [(origin, phase) for origin, phase in phasing if phase.moving or phase.fixed]
    elif is_crossing and clearance_s(phasing) > 2 * plans.PAPER_CLEARANCE_S:
        all_red = Phase(duration_s=plans.PAPER_CLEARANCE_S)
        phasing = [(origin, phase if phase.moving else all_red) for origin, phase in phasing]
    return with_phase(network, node, phasing, movements)
