"""Default signal plans: which movements are green together, in what order and for how long.

Under street rules a phase has amber, all-red and a minimum green, and opposed turns are
permitted. Under the paper's rules whole roads are green, and all-red is a phase of its own.
"""

from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from itertools import combinations

from solver.errors import InputError
from solver.network.geometry import angle_deg
from solver.network.movements import (
    Movement,
    in_conflict,
    movements_from,
    paths_cross,
    turn_of,
    used_movements,
)
from solver.network.network import Network
from solver.network.right_of_way import minor_roads
from solver.network.turns import FACING_BEYOND_DEG, Turn
from solver.schema import Node, Phase, Road, Signal
from solver.signals.green_limits import MIN_GREEN_S

# The paper's rules: a green and the clearance time after it take this long together.
PAPER_STAGE_S = 30.0
PAPER_CLEARANCE_S = 3.0

GREEN_S = 25.0
ALL_RED_S = 2.0
_GREEN_AMONG_MANY_S = 18.0
_MAIN_MIN_GREEN_S = 7.0
_LEADING_TURN_S = 8.0
_CROSSING_GREEN_S, _CROSSING_RED_S, _CROSSING_MIN_RED_S = 40.0, 15.0, 10.0

_PAPER_FACING_BEYOND_DEG = 145
_ALONGSIDE_WITHIN_DEG = 35
# Of two movements that meet, the one that comes later here gives way.
_PRECEDENCE = (Turn.THROUGH, Turn.NEAR, Turn.FAR, Turn.U_TURN)


class Pattern(StrEnum):
    """The usual ways to phase a junction."""

    TWO_PHASE = "two-phase"  # a phase for each street, so more than two where more streets meet
    LEADING_TURNS = "leading protected turns"  # opposed turns go first, and are then permitted
    SPLIT = "split phasing"  # a phase for each approach


def default_signal(
    network: Network,
    node: Node,
    pattern: Pattern = Pattern.TWO_PHASE,
    *,
    paper_clearance_s: float = PAPER_CLEARANCE_S,
) -> Signal:
    """Return a safe plan for a node, from its geometry, its turns and the driving side.

    The major street goes first. A street that nothing crosses gets a red, as for pedestrians.

    Args:
        network: The network, whose model decides the form of the plan.
        node: The node. Any signal that it has is ignored.
        pattern: Which movements go together.
        paper_clearance_s: The all-red after each green under the paper's rules.

    Raises:
        InputError: If no road ends at the node.
    """
    if not network.incoming[node.id]:
        raise InputError(f"No road ends at {node.id}, so a signal would have nothing to stop.")
    stages = _stages(network, node, pattern)
    if not network.model.has_street_rules:
        return Signal(phases=_paper_phases(stages, paper_clearance_s))
    green_s = {1: _CROSSING_GREEN_S, 2: GREEN_S}.get(len(stages), _GREEN_AMONG_MANY_S)
    phases = []
    for roads in stages:
        main = street_phase(network, node, roads, green_s)
        if pattern is Pattern.LEADING_TURNS and (turns := _leading(network, node, roads)):
            lead = {"duration_s": _LEADING_TURN_S, "all_red_s": 0.0, "min_green_s": MIN_GREEN_S}
            phases.append(main.replace(green=turns, permitted=(), **lead))
        phases.append(main)
    if len(stages) == 1:
        phases.append(Phase(duration_s=_CROSSING_RED_S, min_green_s=_CROSSING_MIN_RED_S))
    return Signal(phases=tuple(phases))


def patterns_for(network: Network, node: Node) -> list[Pattern]:
    """Return the patterns that give this node different plans, the default first."""
    by_plan: dict[Signal, Pattern] = {}
    for pattern in Pattern:
        by_plan.setdefault(default_signal(network, node, pattern), pattern)
    return list(by_plan.values())


def street_phase(
    network: Network, node: Node, roads: Sequence[Road], green_s: float = GREEN_S
) -> Phase:
    """Return a green for these approaches, with their opposed turns permitted."""
    movements = [m for road in roads for m in movements_from(network, node, road)]
    return Phase(
        green=tuple(road.id for road in roads),
        permitted=tuple(movement.name for movement in opposed(network, node, movements)),
        duration_s=green_s,
        amber_s=amber_s(max(map(network.speed_kmh, roads))),
        all_red_s=ALL_RED_S,
        min_green_s=_MAIN_MIN_GREEN_S,
    )


def amber_s(speed_kmh: float) -> float:
    """Return the amber for an approach: 3 s up to 50 km/h, 4 s up to 60 and 5 s beyond."""
    if speed_kmh > 60:
        return 5.0
    return 4.0 if speed_kmh > 50 else 3.0


def opposed(network: Network, node: Node, movements: Sequence[Movement]) -> list[Movement]:
    """Return those of some movements that must give way if all are green. Ties go to the first."""
    if not network.is_junction(node):
        return []
    used = set(used_movements(network, node))
    ranked = sorted(
        movements, key=lambda m: (m not in used, _PRECEDENCE.index(turn_of(network, m)))
    )
    yielding = {
        later
        for earlier, later in combinations(ranked, 2)
        if earlier in used and in_conflict(network, earlier, later)
    }
    return [movement for movement in movements if movement in yielding]


def go_together(network: Network, node: Node, first: Road, second: Road) -> bool:
    """Whether two approaches share a green: they face each other, or one is the other's slip."""
    angle = abs(angle_deg(network.headings(first)[1], network.headings(second)[1]))
    if not network.model.has_street_rules:
        return angle > _PAPER_FACING_BEYOND_DEG
    # With fewer approaches, two side by side are a merge, which the signal is there to part.
    is_slip = angle < _ALONGSIDE_WITHIN_DEG and len(network.incoming[node.id]) > 3
    if node.control == "roundabout" or not (is_slip or angle > FACING_BEYOND_DEG):
        return False
    through = _used(network, node, (first, second), [Turn.THROUGH])
    return not any(paths_cross(network, *pair) for pair in combinations(through, 2))


def _stages(network: Network, node: Node, pattern: Pattern) -> list[list[Road]]:
    """The approaches that are green together, in the order of the cycle."""
    approaches = network.incoming[node.id]
    if network.model.has_street_rules:
        weights, minor = network.priorities(node), minor_roads(network, node)
        approaches = sorted(approaches, key=lambda road: (road.id in minor, -weights[road.id]))
    elif pattern is Pattern.SPLIT:
        return [[road] for road in approaches]
    stages: list[list[Road]] = []
    for road in approaches:
        for stage in stages:
            if all(go_together(network, node, other, road) for other in stage):
                stage.append(road)
                break
        else:
            stages.append([road])
    is_crossing = len(stages) == 1 and not _leading(network, node, stages[0])
    if pattern is Pattern.SPLIT and not is_crossing:
        return [[road] for stage in stages for road in stage]
    return stages


def _leading(network: Network, node: Node, roads: Sequence[Road]) -> list[str]:
    """What a street's leading phase protects: its opposed turns, or all of a lone one's road."""
    yielding = opposed(network, node, _used(network, node, roads, _PRECEDENCE))
    turns = [m for m in yielding if turn_of(network, m) in (Turn.FAR, Turn.U_TURN)]
    if len({turn.road for turn in turns}) == 1:
        return [turns[0].road]
    clashing = opposed(network, node, turns)
    return [turn.name for turn in turns if turn not in clashing]


def _used(
    network: Network, node: Node, roads: Iterable[Road], turns: Collection[Turn]
) -> list[Movement]:
    """The used movements of these approaches that turn in one of these ways."""
    used = used_movements(network, node)
    return [m for road in roads for m in used if m.road == road.id and turn_of(network, m) in turns]


def _paper_phases(stages: Sequence[Sequence[Road]], clearance_s: float) -> tuple[Phase, ...]:
    green_s = PAPER_STAGE_S - clearance_s
    red_s = green_s if len(stages) == 1 else clearance_s
    red = [Phase(duration_s=red_s)] if red_s else []
    greens = (Phase(green=tuple(r.id for r in roads), duration_s=green_s) for roads in stages)
    return tuple(phase for green in greens for phase in (green, *red))
