"""Turns responsive signals, ramp meters and lorries into the kernel's tables."""

from collections.abc import Mapping
from copy import copy
from typing import Self

from solver.kernel.layout import Layout
from solver.kernel.tables import NOWHERE, Relaxation
from solver.scenario import Scenario
from solver.scenario.mesh import Mesh
from solver.scenario.responsive_greens import extendable_greens
from solver.schema import Model, Node, Road

_NO_LIMIT = 1e30


class ResponsiveRows:
    """Collects rows, as tuples in the order of the fields in `tables`."""

    def __init__(self, scenario: Scenario, mesh: Mesh, layout: Layout) -> None:
        self._scenario, self._mesh, self._layout = scenario, mesh, layout
        self.sensors: list[tuple] = []
        self.greens: list[tuple] = []
        self.controllers: list[tuple] = []
        self.meters: list[tuple] = []
        self.lorry_paths: list[tuple] = []
        self.lorries: list[tuple] = []
        for road in scenario.network.detailed_roads.values():
            if road.meter:
                self._add_meter(road)
            if road.lorry:
                self._add_lorry(road)

    def copy(self) -> Self:
        """One to which other signals can be added."""
        twin = copy(self)
        twin.sensors, twin.greens = self.sensors[:], self.greens[:]
        twin.controllers = self.controllers[:]
        return twin

    def add_signal(self, place: int, node: Node) -> None:
        """Add the controller of a node as `EventTimeline.as_run` gives it."""
        assert node.signal
        signal, first = node.signal, len(self.greens)
        greens = extendable_greens(self._scenario.network, self._mesh, node)
        if not greens:
            return
        for before, green in zip(greens[-1:] + greens[:-1], greens, strict=True):
            after_s = (green.end_s - before.end_s) % signal.cycle_s or signal.cycle_s
            self.greens.append((after_s, green.longest_extension_s, *self._watch(green.weights)))
        ends_s = [(signal.offset_s + green.end_s) % signal.cycle_s for green in greens]
        settings = (place, signal.control == "max_pressure", signal.extension_s)
        coming = first + ends_s.index(min(ends_s))
        self.controllers.append((*settings, first, len(self.greens), coming, min(ends_s), 0.0, 0.0))

    def _watch(self, weights: Mapping[int, float]) -> tuple[int, int]:
        """Add a sensor for each of these links. Returns their first row and the one after."""
        mesh, layout, first = self._mesh, self._layout, len(self.sensors)
        for link, weight in weights.items():
            cells = slice(mesh.link_starts[link], mesh.link_starts[link] + mesh.link_counts[link])
            initial = mesh.initial[0][mesh.cell_of[cells]] @ mesh.link_lane_km[cells]
            self.sensors.append((layout.entries[link], layout.ends[link], weight, initial))
        return first, len(self.sensors)

    def _add_meter(self, road: Road) -> None:
        assert road.meter
        mesh, network, meter = self._mesh, self._scenario.network, road.meter
        ramp, end = self._watch({mesh.links_of(road.id)[0].number: 1.0})
        if watched := network.main_way_on(road):
            per_vehicle = 1 / mesh.lane_km[mesh.cells_of(watched.id)].sum()
            _, end = self._watch({link.number: per_vehicle for link in mesh.links_of(watched.id)})
        most = network.capacity(road, drivers=1.0)
        limit = _NO_LIMIT if meter.queue_limit is None else meter.queue_limit
        settings = (meter.density, meter.gain, meter.period_s, meter.min_flow, most, limit)
        self.meters.append((ramp, end, *settings, most, 0.0, 0.0, 0.0, 0.0))

    def _add_lorry(self, road: Road) -> None:
        assert road.lorry
        mesh, rows, first_rows = self._mesh, self.lorry_paths, []
        path, comes_round_to = mesh.lorry_path(self._scenario.network, road)
        for each, link in path:
            first_rows.append(len(rows))
            places, cell_m = (
                self._layout.places_along(link.number),
                mesh.cell_m[mesh.road_index[each.id]],
            )
            for count, place in enumerate(places, start=1):
                rows.append(
                    (*place, count == len(places), cell_m, 1 - 1 / link.lanes, len(rows) + 1)
                )
        rows[-1] = (
            *rows[-1][:-1],
            NOWHERE if comes_round_to is None else first_rows[comes_round_to],
        )
        start = (road.lorry.start_s, road.lorry.speed_kmh / 3.6, first_rows[0], 0.0, 0.0)
        self.lorries.append((*start, NOWHERE, 0, 0, 0.0, 0.0))


def relaxation_of(model: Model) -> Relaxation:
    if model.adaptation is None:
        return Relaxation()
    adaptation, jam = model.adaptation, model.jam_density
    return Relaxation(
        1 / adaptation.time_s, adaptation.density / jam, adaptation.width / jam, adaptation.strength
    )
