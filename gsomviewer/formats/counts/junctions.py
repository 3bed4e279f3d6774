"""A junction as a count sheet sees it: legs around a centre, however many nodes it is made of."""

import cmath
import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import NamedTuple

from gsomviewer.formats.counts.names import street_key
from gsomviewer.formats.counts.slip_roads import continues, slip_nodes
from gsomviewer.formats.counts.vocabulary import compass_point
from solver.network.geometry import angle_deg, first_heading
from solver.network.movements import Movement, used_movements
from solver.network.network import Network
from solver.schema import Road

# The ids of the roads that counted traffic takes: one road, or all from an entry to an exit.
Route = tuple[str, ...]

_BEARING_OVER_M = 30.0
_SAME_LEG_WITHIN_DEG = 50.0
# Within these, carriageways are branches of one leg: of the same street, and of any.
_ONE_STREET_WITHIN_DEG, _PARALLEL_WITHIN_DEG = 30.0, 15.0
_STRAIGHT_ON_BEYOND_DEG = 140.0  # between two legs
_NEARLY_AS_SHORT = 1.15
_MAX_ROUTES_BY_A_ROAD = 4
_INNER_ROAD_M = 25.0  # a shorter road between two junctions makes them one
_SMALL_RING_M = 250.0
_SMOOTH_RING_DEG = 50.0
_MAX_RING_ROADS = 24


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

    @property
    def text(self) -> str:
        """Such as "North, Main Street", or with the roads' ids if it has no name."""
        point = compass_point(self.bearing_deg).capitalize()
        return f"{point}, {self.street}" if self.street else self.text_with_ids

    @property
    def text_with_ids(self) -> str:
        """Different for every leg of a junction."""
        ids = ", ".join(road.id for road in self.roads)
        point = compass_point(self.bearing_deg).capitalize()
        return f"{point}, {self.street} ({ids})" if self.street else f"{point} ({ids})"


@dataclass(frozen=True, eq=False)
class Junction:
    network: Network
    core_ids: tuple[str, ...]  # the nodes where its streets cross
    slip_ids: tuple[str, ...]  # those where its slip roads fork and join, and any between
    legs: tuple[Leg, ...]  # clockwise from north
    is_roundabout: bool

    @property
    def id(self) -> str:
        return self.core_ids[0]

    @property
    def node_ids(self) -> tuple[str, ...]:
        return self.core_ids + self.slip_ids

    @cached_property
    def streets(self) -> set[str]:
        return {street_key(road.name) for leg in self.legs for road in leg.roads if road.name}

    @property
    def text(self) -> str:
        streets = " and ".join(
            list(dict.fromkeys(leg.street for leg in self.legs if leg.street))[:3]
        )
        return ", ".join(filter(None, [self.id, "roundabout" * self.is_roundabout, streets]))

    @cached_property
    def leg_numbers(self) -> dict[str, int]:
        """Each leg's number, by a text that is different for every one."""
        alike = Counter(leg.text for leg in self.legs)
        return {
            leg.text if alike[leg.text] == 1 else leg.text_with_ids: number
            for number, leg in enumerate(self.legs)
        }

    @property
    def side_roads(self) -> list[Road]:
        """Those that join an approach or an exit between a slip road's end and the junction."""
        on_legs = {road.id for leg in self.legs for road in leg.roads}
        joining = (road for id in self.slip_ids for road in self.network.incoming[id])
        return [r for r in joining if r.start not in self.node_ids and r.id not in on_legs]

    def ways(self, start: int, end: int | None) -> dict[Route, float]:
        """The routes from one leg to another, each with its share of that traffic.

        A turn takes the branch that serves nothing else, if there is one. Otherwise parallel
        branches share by their lanes. With no `end`, the routes are the leg's roads in.
        """
        leg = self.legs[start]
        routes: list[Route] = [(road.id,) for road in leg.roads_in]
        if end is not None:
            routes = self._best_routes(leg.roads_in, self.legs[end].roads_out)
            if apart_deg(leg.bearing_deg, self.legs[end].bearing_deg) < _STRAIGHT_ON_BEYOND_DEG:
                routes = list(filter(self._serves_one_turn, routes)) or routes
        shared = set.intersection(*map(set, routes)) if len(routes) > 1 else set()
        lanes = {
            route: min((self.network.roads[id].lanes for id in set(route) - shared), default=1)
            for route in routes
        }
        return {route: count / sum(lanes.values()) for route, count in lanes.items()}

    def route(self, road: Road, onto: Road) -> Route | None:
        """The way from a road in to a road out, if there is one."""
        if road.end == onto.start and not self.is_roundabout:
            return road.id, onto.id
        return next(iter(self._best_routes([road], [onto])), None)

    def _best_routes(self, roads: Sequence[Road], ontos: Sequence[Road]) -> list[Route]:
        """Those with fewest turns that nobody takes now, and then the shortest, or nearly so."""
        network, ends = self.network, {onto.id for onto in ontos}
        goes_round = self.is_roundabout and any(
            roads[0] in leg.roads_in and ontos[0] in leg.roads_out
            for leg in (self.legs if roads and ontos else ())
        )
        # The unused turns and the metres inside the junction, with the route so far.
        pending: list[tuple[int, float, Route]] = sorted((0, 0.0, (road.id,)) for road in roads)
        found: list[Route] = []
        worst, tried = (math.inf, math.inf), Counter[str]()
        while pending and pending[0][:2] <= worst:
            unused, length_m, route = heapq.heappop(pending)
            *before, node_id = (network.roads[id].end for id in route)
            tried[route[-1]] += 1
            if len(route) > 1 and route[-1] in ends:
                if len(route) > 2 or not goes_round:
                    found.append(route)
                    worst = min(worst, (unused, _NEARLY_AS_SHORT * length_m))
            elif node_id in self.node_ids and tried[route[-1]] <= _MAX_ROUTES_BY_A_ROAD:
                for onto in network.outgoing[node_id]:
                    if onto.id in ends or node_id not in before:
                        is_unused = Movement(route[-1], onto.id) not in self._used
                        more_m = network.length_m(onto) * (onto.id not in ends)
                        longer = unused + is_unused, length_m + more_m, (*route, onto.id)
                        heapq.heappush(pending, longer)
        return found

    def _serves_one_turn(self, route: Route) -> bool:
        """Whether all who enter the core by a route's branch go on along it."""
        return all(
            movement.onto in route
            for movement in self._used
            if movement.road in route[:-1]
            and self.network.roads[movement.road].end in self.core_ids
        )

    @cached_property
    def _used(self) -> set[Movement]:
        nodes = (self.network.nodes[id] for id in self.node_ids)
        return {movement for node in nodes for movement in used_movements(self.network, node)}


def find_junctions(network: Network) -> list[Junction]:
    """Every place where three legs or more meet.

    A ring, or nodes close together, are one junction, and its slip roads belong to it.
    """
    group_of = {node_id: [node_id] for node_id in network.nodes}
    rings = list(_rings(network))
    for road in [*(road for ring in rings for road in ring), *_short_roads(network)]:
        ours, theirs = group_of[road.start], group_of[road.end]
        if ours is not theirs:
            ours += theirs
            group_of.update(dict.fromkeys(theirs, ours))
    on_rings = {road.start for ring in rings for road in ring}
    order = {node_id: place for place, node_id in enumerate(network.nodes)}
    groups = [
        sorted(group, key=lambda node_id: (not network.nodes[node_id].signal, order[node_id]))
        for group in {id(group): group for group in group_of.values()}.values()
        if network.is_junction(network.nodes[group[0]])
    ]

    def importance(group: list[str]) -> tuple[bool, int, bool]:
        roads = sum(len(network.incoming[id] + network.outgoing[id]) for id in group)
        return not on_rings.isdisjoint(group), roads, bool(network.nodes[group[0]].signal)

    junctions, taken = [], set[str]()
    for core in sorted(groups, key=importance, reverse=True):
        is_ring = not on_rings.isdisjoint(core)
        if core[0] in taken or (len(legs := _legs(network, core)) < 3 and not is_ring):
            continue
        slips = list(dict.fromkeys(id for at in slip_nodes(network, core) for id in group_of[at]))
        if not (taken.isdisjoint(slips) and on_rings.isdisjoint(slips)):
            slips = []
        whole = _legs(network, core, slips) if slips else legs
        if len(whole) > len(legs) or (len(whole) < 3 and not is_ring):
            slips, whole = [], legs
        taken.update(core, slips)
        junctions.append(Junction(network, tuple(core), tuple(slips), whole, is_ring))
    return sorted(junctions, key=lambda junction: order[junction.id])


def upstream(network: Network, road: Road) -> list[Road]:
    """A road and those before it, as far back as all of its traffic comes from one road."""
    chain = [road]
    while network.is_junction(node := network.nodes[chain[-1].start]):
        before = [r for r in network.incoming[node.id] if r.start != chain[-1].end]
        if len(before) != 1 or any(before[0] is each for each in chain):
            break
        if sum(r.end != before[0].start for r in network.outgoing[node.id]) != 1:
            break
        chain += before
    return chain


def downstream(network: Network, road: Road) -> list[Road]:
    """A road and those after it, up to the next place where traffic can join or turn off."""
    chain = [road]
    while network.is_junction(node := network.nodes[chain[-1].end]):
        after = [r for r in network.outgoing[node.id] if r.end != chain[-1].start]
        if len(after) != 1 or any(after[0] is each for each in chain):
            break
        if sum(r.start != after[0].end for r in network.incoming[node.id]) != 1:
            break
        chain += after
    return chain


def bearing_deg(heading: complex) -> float:
    """A direction on the map, in degrees clockwise from north."""
    return (90 - math.degrees(cmath.phase(heading))) % 360


def way_text(network: Network, road: Road, at_end: bool = True) -> str:
    """A road with its direction of travel at one end, such as "Main Street eastbound"."""
    return f"{road.label} {compass_point(bearing_deg(network.headings(road)[at_end]))}bound"


def apart_deg(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)


def _legs(network: Network, core: Sequence[str], slips: Sequence[str] = ()) -> tuple[Leg, ...]:
    """Pair each road in with the road out that runs beside it, and join parallel branches."""
    node_ids = [*core, *slips]
    ins = [r for id in node_ids for r in network.incoming[id] if r.start not in node_ids]
    outs = [r for id in node_ids for r in network.outgoing[id] if r.end not in node_ids]
    away: dict[str, complex] = {}
    for roads, step in ((ins, -1), (outs, 1)):
        for road in roads:
            line = [complex(*point) for point in network.centre_line(road)][::step]
            away[road.id] = first_heading(line, _BEARING_OVER_M) or 1
    ins = [road for road in ins if road.end in core or continues(network, road, node_ids)]
    outs = [road for road in outs if road.start in core or continues(network, road, node_ids)]

    def mismatch(pair: tuple[Road, Road]) -> float:
        road, onto = pair
        return -1.0 if road.start == onto.end else abs(angle_deg(away[road.id], away[onto.id]))

    def leg(roads_in: tuple[Road, ...], roads_out: tuple[Road, ...]) -> Leg:
        heading = sum(away[road.id] for road in (*roads_in, *roads_out))
        return Leg(bearing_deg(heading), roads_in, roads_out)

    legs, unpaired = [], {road.id: road for road in (*ins, *outs)}
    for road, onto in sorted(product(ins, outs), key=mismatch):
        if {road.id, onto.id} <= unpaired.keys() and mismatch((road, onto)) < _SAME_LEG_WITHIN_DEG:
            legs.append(leg((road,), (onto,)))
            del unpaired[road.id], unpaired[onto.id]
    legs += [leg((r,), ()) if r.end in node_ids else leg((), (r,)) for r in unpaired.values()]
    # A fork or a merge keeps its three legs, however narrow it is.
    while len(legs) > 3 and (pair := next(filter(_are_one_arm, combinations(legs, 2)), None)):
        one, other = pair
        legs = [each for each in legs if each not in pair]
        legs.append(leg(one.roads_in + other.roads_in, one.roads_out + other.roads_out))
    return tuple(sorted(legs, key=lambda leg: (leg.bearing_deg + 22.5) % 360))


def _are_one_arm(legs: tuple[Leg, Leg]) -> bool:
    """Whether two legs run side by side, and are not two streets that each go both ways."""
    one, other = legs
    is_one_street = bool(one.street) and street_key(one.street) == street_key(other.street)
    within_deg = _ONE_STREET_WITHIN_DEG if is_one_street else _PARALLEL_WITHIN_DEG
    return apart_deg(one.bearing_deg, other.bearing_deg) < within_deg and not all(
        any(road.start == onto.end for road, onto in product(leg.roads_in, leg.roads_out))
        for leg in legs
    )


def _short_roads(network: Network) -> Iterator[Road]:
    """The roads inside a junction: very short, or between two nodes of one imported signal.

    A side road that joins just before a signal is a junction of its own.
    """
    for road in network.roads.values():
        start, end = network.nodes[road.start], network.nodes[road.end]
        ids = [node.signal.source_id for node in (start, end) if node.signal]
        if network.is_junction(start) and network.is_junction(end) and len(ids) != 1:
            is_one_signal = bool(ids) and ids[0] is not None and ids[0] == ids[1]
            if network.length_m(road) < _INNER_ROAD_M * (4 if is_one_signal else 1):
                yield road


def _rings(network: Network) -> Iterator[list[Road]]:
    """Closed loops of one-way roads that are marked as roundabouts, are round, or are small."""
    ends = {(road.start, road.end) for road in network.roads.values()}
    side = 1 if network.driving_side == "right" else -1

    def is_one_way(road: Road) -> bool:
        return (
            (road.end, road.start) not in ends
            or abs(road.bend_deg) > 90
            or all(network.nodes[id].control == "roundabout" for id in (road.start, road.end))
        )

    def turn_deg(road: Road, onto: Road) -> float:
        return side * angle_deg(network.headings(road)[1], network.headings(onto)[0])

    following: dict[str, Road] = {}
    for road in filter(is_one_way, network.roads.values()):
        onward = list(filter(is_one_way, network.outgoing[road.end]))
        if onward and network.is_junction(network.nodes[road.end]):
            following[road.id] = max(onward, key=lambda onto: turn_deg(road, onto))
    taken: set[str] = set()
    for road_id in following:
        ring = [network.roads[road_id]]
        while (
            (onto := following.get(ring[-1].id))
            and onto.id != road_id
            and len(ring) < _MAX_RING_ROADS
        ):
            ring.append(onto)
        if onto is None or onto.id != road_id or road_id in taken:
            continue
        taken.update(road.id for road in ring)
        if (
            any(network.nodes[road.end].control == "roundabout" for road in ring)
            or all(abs(turn_deg(a, b)) < _SMOOTH_RING_DEG for a, b in pairwise([*ring, ring[0]]))
            or sum(map(network.length_m, ring)) < _SMALL_RING_M
        ):
            yield ring
