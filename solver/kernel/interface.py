"""The kernel as the rest of the solver sees it: in physical units, and in the mesh's order."""

from collections.abc import Collection, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver import limits
from solver.arrays import Floats, Records
from solver.emissions import int_panis
from solver.emissions.stops import Factors
from solver.kernel import tables
from solver.kernel.layout import Layout
from solver.kernel.node_tables import JunctionCache, NodeTableBuilder
from solver.kernel.tables import CHECKPOINTED, UNKNOWN, Clock, State
from solver.models import FAMILIES
from solver.models.triangular import Triangular
from solver.scenario import Node, Scenario
from solver.scenario.mesh import Mesh
from solver.scenario.schema import DEFAULT_DRIVERS

Snapshot = tuple[Records, ...]

_CACHE_LINE = 64
# A cell with less than this share of its jam density shows the speed of an empty one.
_EMPTY = 1e-6
_SUMS = ("vehicle_s", "free_flow_s", "vehicle_cells", "vehicles", "slowness_s", "stops")
# Where they and the paper's emissions lie among a block's numbers, to be read all at once.
_SUM_OFFSETS = tables.WIDTH * np.array(
    [[tables.BLOCK_FIELDS.index(name)] for name in (*_SUMS, "nox_g", "co2_g")]
)
_SCRATCH = {"slots": tables.SLOT, "streams": tables.APPROACH, "stream_turns": tables.TURN}
_SHARED: WeakKeyDictionary[Mesh, tuple[Layout, JunctionCache]] = WeakKeyDictionary()


class Cells(NamedTuple):
    """One value a link cell."""

    density: Floats  # veh/km per lane
    speed_kmh: Floats  # that traffic makes, which is less than V where it is held back
    drivers: Floats
    emitted_g_per_s: Floats  # by one vehicle, with a row for each pollutant


class LinkSums(NamedTuple):
    """One value a link, summed since the start but for `vehicles`."""

    emitted_g: Floats  # a row for each pollutant
    vehicle_s: Floats
    free_flow_s: Floats  # the time that the distance driven takes at the limit
    vehicle_cells: Floats  # the distance driven
    vehicles: Floats
    slowness_s: Floats  # Σ jam vehicles × ε/max(V, ε) × Δt
    stops: Floats


class Kernel:
    """The arrays of one run, and the compiled loop that advances them.

    Args:
        varying: Nodes that `restart` may replace.
        by_movement: Whether to count the movements of every junction, and not only of streets',
            and their stops even without a fleet.
        capacities: Whether to count the connections' capacities, as `by_movement` also does.
    """

    def __init__(
        self,
        scenario: Scenario,
        mesh: Mesh,
        varying: Collection[str],
        by_movement: bool,
        capacities: bool,
    ) -> None:
        self.clock = Clock(scenario.step_s, scenario.steps, scenario.simulation.duration_s)
        self._scenario, self._mesh = scenario, mesh
        if mesh not in _SHARED:
            _SHARED[mesh] = Layout(mesh.link_counts), {}
        self._layout, cache = _SHARED[mesh]
        self._counts_stops = by_movement or scenario.fleet is not None
        self.idling_g_per_s: Floats = _idling_g_per_s(scenario)
        self._counts_capacity = by_movement or capacities
        self._steady = builder = NodeTableBuilder(scenario, mesh, self._layout, cache, by_movement)
        nodes = scenario.nodes
        places = enumerate(scenario.network.nodes if varying else ())
        self._places = {id: place for place, id in places if id in varying}
        builder.add_nodes(but=varying)
        # The sources of trips that start inside the network follow the scenario's own nodes.
        self.trip_roads = [r for r in scenario.network.detailed_roads.values() if r.trips_start]
        for place, road in enumerate(self.trip_roads, start=len(nodes)):
            builder.add_trips(place, road)
        self._state = self._initial_state(self._build([nodes[at] for at in self._places.values()]))
        self.set_limits(mesh.limit_kmh, refresh=False)

    @property
    def size(self) -> int:
        """The cells that each step passes over, spare ones included."""
        return len(self._state.rows) * tables.WIDTH

    @property
    def balance(self) -> Records:
        """The vehicles that were there at the start, `initial`, and have `entered` and `exited`."""
        return self._state.balance[0]

    @property
    def sources(self) -> Records:
        """Those `waiting` outside each node and then each of `trip_roads`, with `waiting_s`."""
        return self._state.nodes

    @property
    def connections(self) -> Records:
        """Each movement on each link of a street junction, as `tables.CONNECTION` lists them."""
        return self._state.connections

    @property
    def signal_lag_s(self) -> Floats:
        """How long each node's signal has extended its greens."""
        return self._state.nodes["lag_s"][: len(self._scenario.nodes)].copy()

    @property
    def meter_flow(self) -> Floats:
        """The veh/h that each meter lets through."""
        return self._state.meters["flow"].copy()

    def lorry_m(self, time_s: float) -> Floats:
        """How far each lorry has driven, or NaN while it is not on the network."""
        lorries = self._state.lorries
        is_driving = (lorries["cell"] != tables.NOWHERE) & (lorries["start_s"] <= time_s)
        return np.where(is_driving, lorries["driven_m"], np.nan)

    @property
    def curve(self) -> Floats:
        """A row a step: the vehicles on the network, and each pollutant in g/s."""
        return self._state.curve

    def advance(self, first_step: int, last_step: int) -> None:
        """Take these steps. Step 0 takes no time: it measures the start."""
        # Imported late, so that the window and a bad file need not wait for Numba.
        from solver.kernel.compiler import advance

        tables_and_state = (self._tables, self._layout.blocks, self._state)
        emissions = (self._scenario.model.diesel_share, self.idling_g_per_s)
        advance(*tables_and_state, self.clock, *emissions, first_step, last_step)

    def snapshot(self) -> Snapshot:
        return tuple(table.copy() for table in self._state[:CHECKPOINTED])

    def restore(self, snapshot: Snapshot) -> None:
        for table, saved in zip(self._state, snapshot, strict=False):
            table[:] = saved

    def restart(self, start: Snapshot, nodes: Sequence[Node]) -> None:
        """Go back to a snapshot of the start, with a version of each varying node."""
        state = self._state
        rebuilt = self._build(nodes)
        for name, saved in zip(State._fields, start, strict=False):
            if name not in rebuilt:
                getattr(state, name)[:] = saved
        self._state = state._replace(**rebuilt)

    def set_limits(self, limit_kmh: Floats, refresh: bool = True) -> None:
        """Give each road a speed limit, between two steps."""
        scenario, mesh, layout = self._scenario, self._mesh, self._layout
        segments, places = self._state.segments, layout.places
        roads, model = mesh.link_road[layout.road_of], scenario.model
        limit_m_s, cell_m = limit_kmh[roads] / 3.6, mesh.cell_m[roads]
        flow_scale = limit_kmh[roads] * mesh.link_lanes[layout.road_of] * model.jam_density
        segments["limit_m_s"][places] = limit_m_s
        segments["crossings_per_s"][places] = limit_m_s / cell_m
        segments["crossing_s"][places] = cell_m / limit_m_s
        segments["flow_scale"][places] = flow_scale
        segments["inverse_flow_scale"][places] = 1 / flow_scale
        if FAMILIES[model.kind] is Triangular:
            usual = model.saturation_flow
            flows = [road.saturation_flow or usual for road in scenario.roads]
            diagrams = list(zip(limit_kmh.tolist(), flows, strict=True))
            gaps = {
                each: Triangular.from_parameters(model.parameters(*each)).time_gap
                for each in set(diagrams)
            }
            segments["time_gap"][places] = np.array([gaps[each] for each in diagrams])[roads]
        from_rest = scenario.fleet.start_from_rest if scenario.fleet else 0.0
        segments["entering_energy"][places] = (1 - from_rest) * limit_m_s**2
        if scenario.fleet:
            self._set_factors(scenario.fleet.factors(limit_m_s))
        if refresh:  # step 0 reads the speeds and the ends of the roads anew, and moves nothing
            first_point = self.curve[0].copy()
            self.advance(0, 0)
            self.curve[0] = first_point

    def cells(self) -> Cells:
        self.advance(1, 0)
        state, layout, mesh = self._state, self._layout, self._mesh
        density, model_speed, drivers = (
            layout.by_cell(state.rows[name]) for name in ("density", "speed", "drivers")
        )
        speed, ends = layout.by_cell(state.picture["speed"]), layout.ends
        # What holds a link's last cell back is its node, as in the step just taken.
        last = mesh.link_starts + mesh.link_counts - 1
        passed, wanted = state.segments["last_outflow"][ends], state.segments["last_demand"][ends]
        allowed = passed / state.segments["flow_scale"][ends] / np.maximum(density[last], _EMPTY)
        is_held = passed < wanted * (1 - 1e-9)
        speed[last] = np.minimum(model_speed[last], np.where(is_held, allowed, 1.0))
        limit_kmh = (state.segments["limit_m_s"][ends] * 3.6).repeat(mesh.link_counts)
        speed = np.where(density < _EMPTY, model_speed, speed)
        return Cells(
            density * self._scenario.model.jam_density,
            speed * limit_kmh,
            drivers,
            self._emitted_g_per_s(speed, limit_kmh),
        )

    def counts(self) -> tuple[Floats, Floats]:
        """The vehicles that have entered and left each link."""
        segments, layout = self._state.segments, self._layout
        return segments["vehicles_in"][layout.entries], segments["vehicles_out"][layout.ends]

    def link_sums(self) -> LinkSums:
        layout = self._layout
        by_segment = self._state.blocks.view(float)[_SUM_OFFSETS + layout.places]
        sums = np.add.reduceat(by_segment, layout.first_segments, axis=1)
        emitted_g = sums[len(_SUMS) :]
        if self._scenario.fleet:
            grams = self._exhaust["grams"][layout.columns].T
            emitted_g = np.add.reduceat(grams, layout.first_segments, axis=1)
        return LinkSums(emitted_g, *sums[: len(_SUMS)])

    @property
    def _exhaust(self) -> dict[str, Floats]:
        """A view of each field of the fleet's table, by block, column and pollutant."""
        table = self._state.exhaust.reshape(-1, len(self._scenario.pollutants))
        return {name: table[name].swapaxes(1, 2) for name in tables.EXHAUST.names or ()}

    def _set_factors(self, by_segment: Factors) -> None:
        exhaust = self._exhaust
        for name, values in by_segment._asdict().items():
            exhaust[name][self._layout.columns] = values.T

    def _emitted_g_per_s(self, speed: Floats, limit_kmh: Floats) -> Floats:
        """What a vehicle in each cell emits, at this share of the limit."""
        state, layout = self._state, self._layout
        if not self._scenario.fleet:
            names = (f"{key}_g_per_s" for key in int_panis.POLLUTANTS)
            return np.array([layout.by_cell(state.picture[name]) for name in names])
        cruising, idling, stop_g = (
            self._exhaust[name][layout.columns].T.repeat(layout.cells, axis=1)
            for name in Factors._fields
        )
        pulled_away = layout.by_cell(state.energies["gained"]) / (limit_kmh / 3.6) ** 2
        return idling + speed * (cruising - idling) + stop_g * (pulled_away / self.clock.step_s)

    def _build(self, varying: Sequence[Node]) -> dict[str, Records]:
        """Make the node tables. Returns the state's tables that depend on them, by name."""
        builder = self._steady.copy() if varying else self._steady
        for node in varying:
            builder.add_node(self._places[node.id], node)
        node_count = len(self._scenario.nodes) + len(self.trip_roads)
        self._tables, changing = builder.as_arrays(node_count, self._counts_capacity)
        # A connection can be a stream, and a turn of its link's too.
        connections = max((len(each.rows.connections) for each in builder.junctions), default=0)
        count = max(2 * connections, limits.MAX_ROADS_AT_NODE)
        return changing | {name: np.zeros(count, kind) for name, kind in _SCRATCH.items()}

    def _initial_state(self, node_tables: dict[str, Records]) -> State:
        scenario, mesh, layout = self._scenario, self._mesh, self._layout
        jam_density, pollutants = scenario.model.jam_density, len(scenario.pollutants)
        # With no block at all, Numba would take `segments` for another type.
        blocks = _aligned(max(len(layout.blocks.spans), 1), tables.BLOCK)
        state = State(
            rows=_aligned(layout.row_count + 1, tables.ROW),
            blocks=blocks,
            balance=np.zeros(1, tables.VEHICLE_BALANCE),
            energies=_aligned(layout.row_count * self._counts_stops, tables.ENERGY_ROW),
            exhaust=_aligned(len(blocks) * pollutants if scenario.fleet else 0, tables.EXHAUST),
            segments=_by_segment(blocks),
            edges=_aligned(tables.MAX_ROWS, tables.EDGE_ROW),
            curve=np.zeros((scenario.steps + 1, 1 + pollutants)),
            picture=np.empty(layout.row_count, tables.PICTURE_ROW),
            **node_tables,
        )
        blocks["last_approach"], blocks["time_gap"] = UNKNOWN, 1.0
        state.energies["energy"] = UNKNOWN
        state.segments["cells"][layout.places] = layout.cells
        jam_vehicles = mesh.link_lanes * mesh.cell_m[mesh.link_road] * (jam_density / 1000)
        state.segments["jam_vehicles"][layout.places] = jam_vehicles[layout.road_of]

        state.rows["drivers"] = DEFAULT_DRIVERS
        if any(road.initial for road in scenario.network.detailed_roads.values()):
            density, drivers = (values[mesh.cell_of] for values in mesh.initial)
            state.rows["drivers"] = drivers[0]  # so that spare cells do not make the drivers differ
            state.rows["drivers"][layout.cell_places] = drivers
            state.rows["density"][layout.cell_places] = density / jam_density
            state.balance["initial"] = (density * mesh.link_lane_km).sum()
        return state


def _idling_g_per_s(scenario: Scenario) -> Floats:
    """What a standing vehicle emits of each pollutant."""
    if scenario.fleet:
        return scenario.fleet.factors(np.ones(1)).idling_g_per_s.flatten()
    rates = (int_panis.nox_g_per_s, int_panis.co2_g_per_s)
    return np.array([rate(0.0, 0.0, scenario.model.diesel_share) for rate in rates])


def _aligned(count: int, kind: np.dtype) -> Records:
    """A blank table in which every field is one cache line."""
    memory = np.zeros(count * kind.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, kind, memory, -memory.ctypes.data % _CACHE_LINE)


def _by_segment(blocks: Records) -> Records:
    """A view in which a record starts at every number. `Layout.places` picks out the segments."""
    count = (blocks.nbytes - tables.SEGMENT.itemsize) // 8 + 1
    return np.ndarray(count, tables.SEGMENT, blocks, strides=(8,))
