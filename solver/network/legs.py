"""The legs of a junction: its roads in and out, grouped by the street that they run along."""

from collections.abc import Collection, Sequence
from itertools import combinations, product
from typing import NamedTuple

from solver.network.geometry import angle_deg, first_heading
from solver.network.network import Network
from solver.network.slip_roads import continues
from solver.network.turns import apart_deg, bearing_deg
from solver.schema import Road

_BEARING_OVER_M = 30.0
_SAME_LEG_WITHIN_DEG = 50.0
# Within these, carriageways are branches of one leg: of the same street, and of any.
_ONE_STREET_WITHIN_DEG, _PARALLEL_WITHIN_DEG = 30.0, 15.0


class Leg(NamedTuple):
    """An arm of a junction. It has several roads each way where it is divided beyond the map."""

    bearing_deg: float  # from the junction, clockwise from north
    roads_in: tuple[Road, ...]
    roads_out: tuple[Road, ...]

    @property
    def roads(self) -> list[Road]:
        return [*self.roads_in, *self.roads_out]

    @property
    def street(self) -> str:
        return next((road.name for road in self.roads if road.name), "")


def legs_of(network: Network, core: Sequence[str], slips: Sequence[str] = ()) -> tuple[Leg, ...]:
    """A junction's legs, clockwise from north, with parallel branches joined.

    Args:
        network: The network that holds the junction.
        core: The ids of the nodes where its streets cross.
        slips: The ids of the nodes that its slip roads add. Side streets there are not legs.
    """
    node_ids = [*core, *slips]
    ins, outs = _boundary(network, node_ids)
    ins = [road for road in ins if road.end in core or continues(network, road, node_ids)]
    outs = [road for road in outs if road.start in core or continues(network, road, node_ids)]
    legs = paired_legs(network, ins, outs)
    # A fork or a merge keeps its three legs, however narrow it is.
    while len(legs) > 3 and (pair := next(filter(_are_one_arm, combinations(legs, 2)), None)):
        one, other = pair
        legs = [each for each in legs if each not in pair]
        legs.append(_leg(network, one.roads_in + other.roads_in, one.roads_out + other.roads_out))
    return tuple(sorted(legs, key=lambda leg: (leg.bearing_deg + 22.5) % 360))


def side_legs_of(
    network: Network, node_ids: Collection[str], legs: Sequence[Leg]
) -> tuple[Leg, ...]:
    """The streets that meet these nodes and are none of these legs."""
    on_legs = {road.id for leg in legs for road in leg.roads}
    ins, outs = _boundary(network, node_ids)
    side_legs = []
    for node_id in node_ids:
        ins_here = [road for road in ins if road.end == node_id and road.id not in on_legs]
        outs_here = [road for road in outs if road.start == node_id and road.id not in on_legs]
        side_legs += paired_legs(network, ins_here, outs_here)
    return tuple(side_legs)


def paired_legs(network: Network, ins: Sequence[Road], outs: Sequence[Road]) -> list[Leg]:
    """A leg for each road in and the road out that runs beside it, and one for each other road."""
    away_in = {road.id: _away(network, road, arrives=True) for road in ins}
    away_out = {road.id: _away(network, road, arrives=False) for road in outs}

    def mismatch_deg(pair: tuple[Road, Road]) -> float:
        road, onto = pair
        if road.start == onto.end:
            return -1.0
        return abs(angle_deg(away_in[road.id], away_out[onto.id]))

    legs = []
    for road, onto in sorted(product(ins, outs), key=mismatch_deg):
        is_free = road.id in away_in and onto.id in away_out
        if is_free and mismatch_deg((road, onto)) < _SAME_LEG_WITHIN_DEG:
            heading = away_in.pop(road.id) + away_out.pop(onto.id)
            legs.append(Leg(bearing_deg(heading), (road,), (onto,)))
    legs += [_leg(network, (road,), ()) for road in ins if road.id in away_in]
    legs += [_leg(network, (), (road,)) for road in outs if road.id in away_out]
    return legs


def _boundary(network: Network, node_ids: Collection[str]) -> tuple[list[Road], list[Road]]:
    """The roads into some nodes, and those out of them."""
    ins = [r for id in node_ids for r in network.incoming[id] if r.start not in node_ids]
    outs = [r for id in node_ids for r in network.outgoing[id] if r.end not in node_ids]
    return ins, outs


def _away(network: Network, road: Road, arrives: bool) -> complex:
    """The direction in which a road lies, seen from its junction."""
    line = [complex(*point) for point in network.centre_line(road)]
    if arrives:
        line.reverse()
    return first_heading(line, _BEARING_OVER_M) or 1


def _leg(network: Network, roads_in: tuple[Road, ...], roads_out: tuple[Road, ...]) -> Leg:
    heading = sum(_away(network, road, arrives=True) for road in roads_in)
    heading += sum(_away(network, road, arrives=False) for road in roads_out)
    return Leg(bearing_deg(heading), roads_in, roads_out)


def _are_one_arm(legs: tuple[Leg, Leg]) -> bool:
    """Whether two legs run side by side, and are not two streets that each go both ways."""
    one, other = legs
    is_one_street = bool(one.street) and one.street.casefold() == other.street.casefold()
    within_deg = _ONE_STREET_WITHIN_DEG if is_one_street else _PARALLEL_WITHIN_DEG
    if apart_deg(one.bearing_deg, other.bearing_deg) >= within_deg:
        return False
    return not (_is_two_way(one) and _is_two_way(other))


def _is_two_way(leg: Leg) -> bool:
    return any(road.start == onto.end for road, onto in product(leg.roads_in, leg.roads_out))
