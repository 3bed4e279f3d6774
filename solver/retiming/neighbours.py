"""Which signals are next to each other, and which roads' delay each of them answers for."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from solver.arrays import Floats, Integers
from solver.scenario import Scenario
from solver.schema import Controller
from solver.signals.loads import steady_flows

NOBODY = -1
# Platoons matter to a signal if at least this share of their traffic comes to it.
_LEAST_SHARE = 0.05


class Neighbours:
    """The controllers of a scenario with steady demand, by their places in a plan.

    Attributes:
        owners: For each road, the controller that its traffic goes to, or else came from.
        links: For each two neighbours, the lower place first, the roads between them.
        fill_s: The time that traffic needs to reach every road, at the speed limits.
    """

    def __init__(self, scenario: Scenario, controllers: Sequence[Controller]) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        network, roads = scenario.network, scenario.roads
        flows = steady_flows(network, 0.0, scenario.simulation.duration_s)
        places = {id: place for place, each in enumerate(controllers) for id in each.node_ids}
        index = {road.id: number for number, road in enumerate(roads)}
        used = [
            (index[m.road], index[m.onto], q) for m, q in flows.movements.items() if m.onto and q
        ]
        table = np.reshape(used, (-1, 3))
        origins, targets, turning = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
        carried = np.array([flows.roads[road.id] for road in roads])
        ends_at = np.array([places.get(road.end, NOBODY) for road in roads])
        starts_at = np.array([places.get(road.start, NOBODY) for road in roads])
        is_open = ends_at[origins] == NOBODY

        def reach(tails: Integers, heads: Integers, lengths: Floats, first: Integers) -> tuple:
            if not first.size:
                return np.full(len(roads), np.inf), first, np.zeros(len(roads), int)
            graph = csr_array((lengths + 1e-9, (tails, heads)), shape=(len(roads),) * 2)
            return dijkstra(graph, indices=first, min_only=True, return_predecessors=True)

        def likeliest(tails: Integers, heads: Integers, at_signal: Integers) -> Integers:
            """The controller at the end of the way that most of each road's traffic takes."""
            surprise = np.abs(np.log(turning / np.maximum(carried[heads], turning)))[is_open]
            first = np.flatnonzero(at_signal != NOBODY)
            total, _, source = reach(tails[is_open], heads[is_open], surprise, first)
            return np.where(total < -np.log(_LEAST_SHARE), at_signal[np.maximum(source, 0)], NOBODY)

        ahead, behind = likeliest(targets, origins, ends_at), likeliest(origins, targets, starts_at)
        self.count = len(controllers)
        self.owners: Integers = np.where(ahead == NOBODY, behind, ahead)
        self.links: dict[tuple[int, int], list[int]] = {}
        self.next_to: list[set[int]] = [set() for _ in controllers]
        for number, (one, other) in enumerate(zip(behind.tolist(), ahead.tolist(), strict=True)):
            if NOBODY not in (one, other) and one != other and carried[number]:
                self.links.setdefault((min(one, other), max(one, other)), []).append(number)
                self.next_to[one].add(other)
                self.next_to[other].add(one)

        drive_s = np.array([network.length_m(r) / network.speed_kmh(r) * 3.6 for r in roads])
        fed = np.flatnonzero([network.nodes[road.start].source is not None for road in roads])
        to_end_s = reach(origins, targets, drive_s[origins], fed)[0] + drive_s
        self.fill_s = float(to_end_s[np.isfinite(to_end_s)].max(initial=0.0))

    def by_controller(self, costs: Floats) -> Floats:
        """Add up a value of each road by the road's owner."""
        return np.bincount(self.owners + 1, costs, self.count + 1)[1:].astype(float)

    def around(self, place: int) -> set[int]:
        """Return a controller and its neighbours."""
        return {place} | self.next_to[place]

    def colours(self) -> list[int]:
        """Return a small number for each controller, which none of its neighbours has."""
        classes = _classes(range(self.count), self.next_to.__getitem__)
        found = {place: colour for colour, members in enumerate(classes) for place in members}
        return [found[place] for place in range(self.count)]

    def far_apart(self, places: Collection[int]) -> list[list[int]]:
        """Part controllers into sets whose members share no neighbour, to be tried together."""
        return _classes(places, lambda place: set().union(*map(self.around, self.around(place))))


def _classes(places: Collection[int], too_near: Callable[[int], set[int]]) -> list[list[int]]:
    classes: list[list[int]] = []
    for place in places:
        fitting = next((each for each in classes if too_near(place).isdisjoint(each)), None)
        if fitting is None:
            classes.append([place])
        else:
            fitting.append(place)
    return classes
