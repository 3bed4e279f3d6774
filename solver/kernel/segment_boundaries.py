"""The ends of the segments: what the nodes see there, and what passes between neighbours.

Extrapolating the speeds linearly past an end makes a centred difference one-sided. At a cut
in a long road, and on a road of one cell, a segment needs its neighbour's cells instead.
"""

from solver.arrays import Record, Records
from solver.jit import jitable, where
from solver.kernel.tables import UNKNOWN, Blocks, NodeTables, State
from solver.models.family import Family, free_flow

# In veh/h. A blocked road's flow dies away, and rounding decides when it is exactly 0.
MIN_FLOW = 1e-6


@jitable
def read_drivers(family: Family, block: Record, rows: Records, span: Record) -> None:
    """Read what depends on the end cells' drivers alone. Where all are alike, it never changes."""
    drivers = 0.0
    for row in range(span.shortest - 1, span.height):
        drivers = where(block.cells > row, rows[row].drivers, drivers)
    block.entry_drivers, block.end_drivers = rows[0].drivers, drivers
    block.entry_critical = family.critical_density(block.entry_drivers)
    block.end_critical = family.critical_density(drivers)
    block.end_capacity = block.flow_scale * family.flow(block.end_critical, drivers)


@jitable
def read_entry(family: Family, block: Record, rows: Records, alike: bool) -> None:
    density, speed = rows[0].density, rows[0].speed
    block.entry_speed, block.speed_behind = speed, 2.0 * speed - rows[1].speed
    own_supply = family.flow(max(density, block.entry_critical), block.entry_drivers)
    block.own_supply = block.sure_supply = block.flow_scale * own_supply
    if not alike:
        free = free_flow(family)
        block.sure_supply = where(speed >= free.speed, block.flow_scale * free.capacity, 0.0)


@jitable
def read_end(family: Family, block: Record, rows: Records, span: Record) -> None:
    shortest = span.shortest
    density, speed = rows[shortest - 1].density, rows[shortest - 1].speed
    speed_before = rows[max(shortest - 2, 0)].speed
    for row in range(shortest, span.height):
        is_real = block.cells > row
        density = where(is_real, rows[row].density, density)
        speed_before = where(is_real, speed, speed_before)
        speed = where(is_real, rows[row].speed, speed)
    block.end_speed, block.speed_beyond = speed, 2.0 * speed - speed_before
    block.end_flow = block.flow_scale * density * speed
    block.demand = block.flow_scale * family.flow(
        min(density, block.end_critical), block.end_drivers
    )


@jitable
def count_flows(block: Record, step_s: float) -> None:
    """Add up what the nodes moved in this step, and clear it for the next."""
    block.vehicles_in += block.inflow * (step_s / 3600.0)
    block.vehicles_out += block.outflow * (step_s / 3600.0)
    block.last_outflow, block.last_demand = block.outflow, block.demand + block.held_back
    block.inflow = block.outflow = block.mixing = block.held_back = 0.0


@jitable
def share_speeds(layout: Blocks, tables: NodeTables, state: State) -> None:
    segments = state.segments
    for cut in layout.cuts:
        before, after = segments[cut.before], segments[cut.after]
        before.speed_beyond, after.speed_behind = after.entry_speed, before.end_speed
    if len(state.exhaust):  # a fleet has no use for accelerations
        return
    for place in layout.single_cells:
        road = segments[place]
        road.speed_beyond = _speed_fed(road, tables, segments)
        road.speed_behind = 2.0 * road.end_speed - road.speed_beyond


@jitable
def _speed_fed(road: Record, tables: NodeTables, segments: Records) -> float:
    """The flow-weighted speed of the cells that a road feeds, or its own if it feeds none."""
    if road.last_outflow < MIN_FLOW or road.last_approach == UNKNOWN:
        return road.end_speed
    approach = tables.approaches[int(road.last_approach)]
    speed_m_s = 0.0
    for index in range(approach.first_turn, approach.end_turn):
        turn = tables.turns[index]
        speed_m_s += turn.share * segments[turn.road].entry_speed * segments[turn.road].limit_m_s
    return speed_m_s / road.limit_m_s
