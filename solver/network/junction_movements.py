"""The ways through a whole junction, from an entry leg to an exit leg, and how each one turns."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from solver.network.junctions import Junction
from solver.network.movements import Movement, turn_deg, turn_of, used_movements
from solver.network.network import Network, Route
from solver.network.turns import THROUGH_WITHIN_DEG, Turn, turn_by_angle, u_turn_deg
from solver.schema import Road

_NEARLY_AS_SHORT = 1.15
_MAX_ROUTES_BY_A_ROAD = 4


class JunctionMovement(NamedTuple):
    """From one leg of a junction to another. Legs go by their place in `Junction.all_legs`."""

    entry: int
    exit: int
    turn: Turn
    left_deg: float  # by which an approach's movements are put in order
    routes: dict[Route, float]  # as `JunctionMovements.routes` gives them


def movements_along(route: Route) -> list[Movement]:
    """The movement at each node of a route."""
    return [Movement(road, onto) for road, onto in pairwise(route)]


class JunctionMovements:
    """The movements of one junction. Their routes follow the turns that are in use."""

    def __init__(self, network: Network, junction: Junction) -> None:
        self.network, self.junction = network, junction
        nodes = (network.nodes[id] for id in junction.node_ids)
        self._used = {movement for node in nodes for movement in used_movements(network, node)}

    def between(self, entry: int, exit: int) -> JunctionMovement:
        """The movement from one leg to another. It has no routes if no roads lead that way.

        One that crosses a single node has the class that the model gives it there. Any other
        takes its class from the bearings of the two legs, whatever its roads do in between.
        """
        network, routes = self.network, self.routes(entry, exit)
        steps = movements_along(max(routes, key=routes.__getitem__, default=()))
        if len(steps) == 1 and not self.junction.is_roundabout:
            turn, left_deg = turn_of(network, steps[0]), turn_deg(network, steps[0])
        else:
            left_deg = self._between_legs_deg(entry, exit)
            turn = turn_by_angle(left_deg, network.driving_side)
            # Only a return to the same leg is a U-turn, however sharp the others are.
            if turn is Turn.U_TURN and entry != exit:
                turn = turn_by_angle(math.copysign(90, left_deg), network.driving_side)
        return JunctionMovement(entry, exit, turn, left_deg, routes)

    def by_node_movement(self) -> dict[Movement, list[JunctionMovement]]:
        """For each movement at one of its nodes, the movements in use that make it.

        It is kept until other turns are used, since sliders ask for their labels often.
        """
        known = self.network.layout_cache.setdefault("ways by movement", {})
        used, found = known.get(self.junction, (None, {}))
        if used != self._used:
            found = {}
            for entry, exit in product(range(len(self.junction.all_legs)), repeat=2):
                way = self.between(entry, exit)
                paths = filter(self._used.issuperset, map(movements_along, way.routes))
                for movement in {movement for path in paths for movement in path}:
                    found.setdefault(movement, []).append(way)
            known[self.junction] = self._used, found
        return found

    def routes(self, entry: int, exit: int | None) -> dict[Route, float]:
        """The routes from one leg to another, each with the share of that traffic that suits it.

        A turn takes the branch that serves nothing else, if there is one. Otherwise parallel
        branches share by their lanes. With no `exit`, the routes are the leg's roads in.
        """
        legs = self.junction.all_legs
        routes: list[Route] = [(road.id,) for road in legs[entry].roads_in]
        if exit is not None:
            routes = self._best_routes(legs[entry].roads_in, legs[exit].roads_out)
            if abs(self._between_legs_deg(entry, exit)) > THROUGH_WITHIN_DEG:
                routes = list(filter(self._serves_one_turn, routes)) or routes
        shared = set.intersection(*map(set, routes)) if len(routes) > 1 else set()
        lanes = {
            route: min((self.network.roads[id].lanes for id in set(route) - shared), default=1)
            for route in routes
        }
        return {route: count / sum(lanes.values()) for route, count in lanes.items()}

    def route(self, road: Road, onto: Road) -> Route | None:
        """The way from a road in to a road out, if there is one."""
        if road.end == onto.start and not self.junction.is_roundabout:
            return road.id, onto.id
        return next(iter(self._best_routes([road], [onto])), None)

    def _between_legs_deg(self, entry: int, exit: int) -> float:
        if entry == exit:
            return u_turn_deg(self.network.driving_side)
        legs = self.junction.all_legs
        return 180 - (legs[exit].bearing_deg - legs[entry].bearing_deg) % 360

    def _best_routes(self, roads: Sequence[Road], ontos: Sequence[Road]) -> list[Route]:
        """Those with fewest turns that nobody takes now, and then the shortest, or nearly so."""
        if not roads or not ontos:
            return []
        network, junction, ends = self.network, self.junction, {onto.id for onto in ontos}
        goes_round = junction.is_roundabout and any(
            roads[0] in leg.roads_in and ontos[0] in leg.roads_out for leg in junction.legs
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
            elif node_id in junction.node_ids and tried[route[-1]] <= _MAX_ROUTES_BY_A_ROAD:
                for onto in network.outgoing[node_id]:
                    if onto.id in ends or node_id not in before:
                        more_unused = 0 if Movement(route[-1], onto.id) in self._used else 1
                        more_m = 0.0 if onto.id in ends else network.length_m(onto)
                        longer = unused + more_unused, length_m + more_m, (*route, onto.id)
                        heapq.heappush(pending, longer)
        return found

    def _serves_one_turn(self, route: Route) -> bool:
        """Whether all who enter the core by a route's branch go on along it."""
        return all(
            movement.onto in route
            for movement in self._used
            if movement.road in route[:-1]
            and self.network.roads[movement.road].end in self.junction.core_ids
        )
