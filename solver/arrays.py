"""The flat arrays that the kernel works on.

All roads lie end to end in one row of cells, each between two ghost cells. A ghost has no length
and never holds traffic: it carries the road's inflow and the speeds that the end cells
difference against, so the passes over the cells need no special cases.

Cells are dimensionless, as in `models.family`. Roads and nodes count in vehicles and hours.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Record = Any  # one row of a table below; Numba reads its fields as attributes
Records = Any

# Unsigned, so that Numba adds no test for negative indices.
_INDEX = np.uint32
NEVER_S = 1e30
# The loops take this many cells at a time. Rows hold whole blocks, which leaves no slow remainder.
BLOCK = 32


def _table(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


class Cells(NamedTuple):
    # The state.
    density: Floats
    drivers: Floats
    speed: Floats
    # Sums over the steps so far, each to be multiplied by the cell's vehicles at jam density.
    presence_s: Floats
    delay_s: Floats
    nox_g: Floats
    # Properties of the road.
    limit_m_s: Floats
    crossings_per_s: Floats  # V_max/Δx
    jam_vehicles: Floats
    # Scratch.
    flux: Floats  # across the cell's downstream edge
    mixing: Floats  # that flux times the amount by which its θ exceeds the next cell's
    nox_g_per_s: Floats  # per vehicle; filled on request


CHANGING_CELL_ROWS = Cells._fields.index("limit_m_s")

ROAD = _table(
    first=_INDEX,
    last=_INDEX,
    flow_scale=float,  # veh/h at a dimensionless flow of 1
    inverse_flow_scale=float,
    # The two ends as the nodes see them in this step.
    demand=float,
    end_drivers=float,
    entry_speed=float,
    entry_drivers=float,
    sure_supply=float,  # a bound that holds for any drivers and costs nothing to find
    # What the nodes moved in this step, as mean veh/h.
    outflow=float,
    inflow=float,
    mixing=float,
    first_turn=_INDEX,
    end_turn=_INDEX,
    # Vehicles since the start.
    vehicles_in=float,
    vehicles_out=float,
)

NODE = _table(
    plan=_INDEX,  # the one in force
    waiting=float,
    waiting_drivers=float,
)


class Feed(IntEnum):
    NONE = 0
    DENSITY = 1
    FLOW = 2


class Crossing(IntEnum):
    FREE_EXIT = 0
    NEUMANN_EXIT = 1
    DIVERGE = 2
    MERGE = 3
    GENERAL = 4


# A node's settings over a stretch of time. Schedules and events give a node several in a row.
PLAN = _table(
    until_s=float,
    feed=np.uint8,
    fed_road=_INDEX,
    inflow=float,  # veh/h, or the ghost cell's dimensionless density
    drivers=float,
    strict=np.bool_,
    exit_capacity=float,
    cycle_s=float,  # 0 without a signal
    offset_s=float,
    first_phase=_INDEX,
    end_phase=_INDEX,
    first_outlet=_INDEX,
    end_outlet=_INDEX,
)

# The approaches that move together. A node without a signal has one phase, always running.
PHASE = _table(
    start_s=float,
    duration_s=float,
    crossing=np.uint8,
    first_approach=_INDEX,
    end_approach=_INDEX,
)

APPROACH = _table(road=_INDEX, priority=float, first_turn=_INDEX, end_turn=_INDEX)

# Shares of 0 are left out. `outlet` is the road's position among those that leave the node.
TURN = _table(road=_INDEX, outlet=_INDEX, share=float)


class Plans(NamedTuple):
    """What the nodes do. A run only reads it. `first_` and `end_` fields slice another table."""

    plans: Records
    phases: Records
    approaches: Records
    turns: Records
    outlets: NDArray[np.uint32]


# Scratch for the general node: row i serves both its i-th approach and its i-th outlet.
SLOT = _table(
    flow=float,
    growing=np.bool_,
    load=float,
    load_drivers=float,  # Σ qθ
    rate=float,
    rate_drivers=float,
)

TALLY = _table(
    alike=np.bool_,  # all drivers, for the whole run
    initial=float,
    entered=float,
    exited=float,
    waiting=float,
    waiting_s=float,
    co2_g=float,
    vehicle_m=float,
    slowness_s=float,  # Σ jam vehicles × ε/max(V, ε) × Δt
)


class State(NamedTuple):
    """Everything besides the cells that a step changes."""

    roads: Records
    nodes: Records
    slots: Records
    tally: Records  # one row
    curve: Floats  # a row a step: NOx in g/s, and vehicles on the network
