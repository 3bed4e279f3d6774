"""The two ends of the strands of one bundle: what the nodes see there, and what they moved.

Carrying the speeds on past an end in a straight line makes a centred difference one-sided.
"""

from solver.arrays import Record, Records
from solver.jit import jitable, where
from solver.models.family import Family, FreeFlow, demand


@jitable
def read_entry(family: Family, free: FreeFlow, bundle: Record, rows: Records) -> None:
    density, drivers, speed = rows[0].density, rows[0].drivers, rows[0].speed
    bundle.entry_speed, bundle.entry_drivers = speed, drivers
    bundle.speed_behind = 2.0 * speed - rows[1].speed
    bundle.sure_supply = where(speed >= free.speed, bundle.flow_scale * free.capacity, 0.0)
    own_supply = family.flow(max(density, family.critical_density(drivers)), drivers)
    bundle.own_supply = bundle.flow_scale * own_supply


@jitable
def read_end(family: Family, bundle: Record, rows: Records, span: Record) -> None:
    density = drivers = speed = speed_before = 0.0
    for row in range(span.shortest - 1, span.height):
        cell, is_real = rows[row], bundle.cells > row
        density = where(is_real, cell.density, density)
        drivers = where(is_real, cell.drivers, drivers)
        speed = where(is_real, cell.speed, speed)
        speed_before = where(is_real, rows[max(row - 1, 0)].speed, speed_before)
    bundle.end_speed, bundle.end_drivers = speed, drivers
    bundle.speed_beyond = 2.0 * speed - speed_before
    bundle.end_flow = bundle.flow_scale * density * speed
    bundle.demand = bundle.flow_scale * demand(family, density, drivers)


@jitable
def count_flows(bundle: Record, step_s: float) -> None:
    """Add up what the nodes moved in this step, and clear it for the next."""
    bundle.vehicles_in += bundle.inflow * (step_s / 3600.0)
    bundle.vehicles_out += bundle.outflow * (step_s / 3600.0)
    bundle.last_outflow = bundle.outflow
    bundle.inflow = bundle.outflow = bundle.mixing = 0.0
