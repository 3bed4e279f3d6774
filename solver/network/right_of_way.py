"""Who gives way to whom at a junction, and the gaps that they need.

The default gaps are the Highway Capacity Manual's (6th edition, chapters 19, 20 and 22).
"""

from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

from solver.network.geometry import angle_deg
from solver.network.movements import (
    Movement,
    all_movements,
    chord_of,
    chords_cross,
    expanded,
    movements_named,
    turn_of,
)
from solver.network.network import Network
from solver.network.turns import FACING_BEYOND_DEG, Turn
from solver.schema import GiveWay, Node


class Gaps(NamedTuple):
    critical_gap_s: float
    follow_up_s: float


class Yield(NamedTuple):
    """How one movement gives way."""

    to: tuple[Movement, ...]
    gaps: Gaps


ROUNDABOUT_ENTRY = Gaps(4.98, 2.61)
OFF_THE_MAJOR_ROAD = Gaps(4.1, 2.2)
PERMITTED_AT_A_SIGNAL = Gaps(4.5, 2.5)
FROM_A_MINOR_ROAD = {
    Turn.NEAR: Gaps(6.2, 3.3),
    Turn.THROUGH: Gaps(6.5, 4.0),
    Turn.FAR: Gaps(7.1, 3.5),
    Turn.U_TURN: Gaps(7.1, 3.5),
}
# These give the manual's headways at an all-way stop: 3.9 s alone, and 5.8 s against a queue.
ALL_WAY_STOP = Gaps(4.3, 3.9)

_AS_USUAL = GiveWay()
_CROSSES_ONCOMING = (Turn.FAR, Turn.U_TURN)
# A movement gives way to those of a lower rank that it meets.
_MAJOR_RANKS = {Turn.THROUGH: 0, Turn.NEAR: 0, Turn.FAR: 1, Turn.U_TURN: 2}
_MINOR_RANKS = {Turn.NEAR: 3, Turn.THROUGH: 4, Turn.FAR: 5, Turn.U_TURN: 6}


def right_of_way(
    network: Network, node: Node, among: Collection[Movement] | None = None
) -> dict[Movement, Yield]:
    """Every movement that may have to give way. `give_way` overrides what `control` implies.

    `among` saves time by leaving the other movements out of the default lists of foes.
    """
    phases = node.signal.phases if node.signal else ()
    is_ruled = any(phase.permitted for phase in phases) if phases else node.control != "none"
    if not (network.is_junction(node) and (is_ruled or node.minor or node.give_way)):
        return {}
    rules = _Rules(network, node, among)
    # A movement's own entry comes after its road's, and so wins.
    names = sorted(node.give_way, key=lambda name: name not in network.roads)
    given = {m: node.give_way[name] for name in names for m in movements_named(network, node, name)}
    found = {}
    for movement in dict.fromkeys([*rules.yielding(), *given]):
        rule, gaps = given.get(movement, _AS_USUAL), rules.gaps(movement)
        if rule.to is None:
            to = rules.foes(movement)
        elif rule.to:
            to = tuple(m for m in expanded(network, node, rule.to) if m.road != movement.road)
        else:
            continue
        critical_gap_s = rule.critical_gap_s or gaps.critical_gap_s
        found[movement] = Yield(to, Gaps(critical_gap_s, rule.follow_up_s or gaps.follow_up_s))
    return found


def minor_roads(network: Network, node: Node) -> Collection[str]:
    """The approaches with a give-way sign: those given, or else all but the main street's."""
    incoming = network.incoming[node.id]
    if node.minor or node.control not in ("priority", "roundabout"):
        return node.minor
    weights = network.priorities(node)
    headings = {road.id: network.headings(road)[1] for road in incoming}
    streets: list[tuple[str, ...]] = [(id,) for id in headings]
    if node.control == "priority":
        streets += [
            (one, other)
            for one, other in combinations(headings, 2)
            if abs(angle_deg(headings[one], headings[other])) > FACING_BEYOND_DEG
        ]
    main = max(streets, key=lambda ids: (max(weights[id] for id in ids), len(ids)))
    return [id for id in headings if id not in main]


class _Rules:
    """The rules of the road at one junction, from its geometry and the driving side."""

    def __init__(self, network: Network, node: Node, among: Collection[Movement] | None) -> None:
        self._network, self._node = network, node
        self._turns = {m: turn_of(network, m) for m in all_movements(network, node)}
        self._chords = {m: chord_of(network, m) for m in self._turns}
        self._possible_foes = [m for m in self._turns if among is None or m in among]
        self._known_foes: dict[Movement, tuple[Movement, ...]] = {}
        signed = () if node.signal else [*minor_roads(network, node), *node.give_way]
        self._minor = {movement for movement in self._turns if movement.road in signed}

    def yielding(self) -> list[Movement]:
        node = self._node
        if node.signal:
            names = (name for phase in node.signal.phases for name in phase.permitted)
            return expanded(self._network, node, dict.fromkeys(names))
        if node.control == "none" and not node.minor:
            return []
        return [
            movement
            for movement, turn in self._turns.items()
            if node.control == "all_way_stop"
            or movement in self._minor
            or (node.control != "roundabout" and turn in _CROSSES_ONCOMING and self.foes(movement))
        ]

    def foes(self, movement: Movement) -> tuple[Movement, ...]:
        if movement not in self._known_foes:
            self._known_foes[movement] = self._find_foes(movement)
        return self._known_foes[movement]

    def _find_foes(self, movement: Movement) -> tuple[Movement, ...]:
        (road, onto), chord = movement, self._chords[movement]
        met = [
            other
            for other in self._possible_foes
            if other.road != road
            and (other.onto == onto or chords_cross(chord, self._chords[other]))
        ]
        if self._node.signal or self._node.control == "all_way_stop":
            return tuple(met)
        # A movement that is only said to give way does so to all that keep their right of way.
        is_signed = movement in self._minor or movement.name in self._node.give_way
        rank = self._rank(movement, is_signed)
        return tuple(other for other in met if self._rank(other, other in self._minor) < rank)

    def _rank(self, movement: Movement, is_minor: bool) -> int:
        return (_MINOR_RANKS if is_minor else _MAJOR_RANKS)[self._turns[movement]]

    def gaps(self, movement: Movement) -> Gaps:
        node, turn = self._node, self._turns[movement]
        if node.signal:
            return FROM_A_MINOR_ROAD[turn] if turn is Turn.NEAR else PERMITTED_AT_A_SIGNAL
        if node.control == "all_way_stop":
            return ALL_WAY_STOP
        if node.control == "roundabout":
            return ROUNDABOUT_ENTRY
        is_off_major = turn in _CROSSES_ONCOMING and movement not in self._minor
        return OFF_THE_MAJOR_ROAD if is_off_major else FROM_A_MINOR_ROAD[turn]
