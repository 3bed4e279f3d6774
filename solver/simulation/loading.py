"""Fills the kernel's arrays with a scenario's roads and starting traffic."""

import numpy as np

from solver import arrays, limits
from solver.arrays import BLOCK, Cells, Floats, State
from solver.scenario import Scenario
from solver.simulation.mesh import Mesh

_CACHE_LINE_CELLS = 8


def initial_arrays(scenario: Scenario, mesh: Mesh, first_plans: list[int]) -> tuple[Floats, State]:
    """The rows of `Cells` as one block, and the rest of the state."""
    rows = _blank_rows(len(mesh) + 2 * len(scenario.roads))
    cells, index = Cells(*rows), mesh.kernel_index
    density, drivers = mesh.initial
    cells.density[index] = density / scenario.model.jam_density
    cells.drivers[index] = drivers
    cells.jam_vehicles[index] = mesh.lane_km * scenario.model.jam_density

    state = State(
        np.zeros(len(scenario.roads), arrays.ROAD),
        np.zeros(len(scenario.nodes), arrays.NODE),
        np.zeros(limits.MAX_ROADS_AT_NODE, arrays.SLOT),
        np.zeros(1, arrays.TALLY),
        np.zeros((scenario.steps + 1, 2)),
    )
    state.roads["first"] = index[mesh.starts]
    state.roads["last"] = index[mesh.starts + mesh.counts - 1]
    state.nodes["plan"] = first_plans
    state.tally["initial"] = (density * mesh.lane_km).sum()
    set_limits(scenario, mesh, cells, state, mesh.limit_kmh)
    return rows, state


def set_limits(
    scenario: Scenario, mesh: Mesh, cells: Cells, state: State, limit_kmh: Floats
) -> None:
    """Give each road its speed limit, and all that scales with it."""
    limit_m_s = limit_kmh / 3.6
    cells.limit_m_s[mesh.kernel_index] = limit_m_s[mesh.road_of]
    cells.crossings_per_s[mesh.kernel_index] = (limit_m_s / mesh.cell_m)[mesh.road_of]
    flow_scale = limit_kmh * mesh.lanes * scenario.model.jam_density
    state.roads["flow_scale"] = flow_scale
    state.roads["inverse_flow_scale"] = 1 / flow_scale


def _blank_rows(cells_and_ghosts: int) -> Floats:
    """Rows whose second entry, where the loops start to write, begins a cache line."""
    length = -(-max(cells_and_ghosts - 2, 1) // BLOCK) * BLOCK + 2
    stride = length - 2 + _CACHE_LINE_CELLS
    size = len(Cells._fields) * stride
    block = np.zeros(size + _CACHE_LINE_CELLS)
    skip = -(block.ctypes.data // block.itemsize + 1) % _CACHE_LINE_CELLS
    return block[skip : skip + size].reshape(-1, stride)[:, :length]
