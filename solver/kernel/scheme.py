"""The second-order cell transmission scheme (2CTM) of the paper's section 5, on one block.

    q = min(demand(ρ_left, θ_left), supply(v_right, θ_left))

The supply is taken as max(ρ†, σ)·v_right. That is Q(ρ†) where the right cell is congested, and
elsewhere at least the capacity, which no demand exceeds.

ρ and y = ρθ are conserved, and the flux of y is qθ_left. The update of y is written as the mixing
of the arriving drivers into θ: the same sum, but one that leaves equal drivers exactly equal.

Roots and divisions cost the most, so rows in free flow or between equal drivers skip them.
"""

from math import exp

from solver.arrays import Record, Records
from solver.jit import TINY, Pack, everywhere, jitable, where
from solver.kernel.tables import Relaxation
from solver.models.family import SAME_DRIVERS, Family, free_flow


@jitable
def drivers_are_alike(rows: Records, intervals: Records) -> bool:
    """Whether every cell, and every source at any time, has the same θ. Then it never changes."""
    common = rows[0].drivers[0]
    differences = 0
    for row in rows:
        differences += not everywhere(row.drivers == common)
    for interval in intervals:
        differences += interval.drivers != common
    return differences == 0


@jitable
def find_fluxes(family: Family, rows: Records, span: Record, edges: Records) -> None:
    free = free_flow(family)
    for row in range(span.height - 1):
        left, right = rows[row], rows[row + 1]
        if everywhere(min(left.speed, right.speed) >= free.speed):
            edges[row].flux = family.flow(left.density, left.drivers)
            continue
        critical = family.critical_density(left.drivers)
        demand = family.flow(min(left.density, critical), left.drivers)
        # ρ† is the right cell's own density, unless other drivers may be held back by it.
        rho_dagger, differ = right.density, abs(left.drivers - right.drivers) > SAME_DRIVERS
        if not everywhere(where(differ, critical * right.speed, demand) >= demand):
            rho_dagger = family.density_at(right.speed, left.drivers)
        edges[row].flux = min(demand, max(rho_dagger, critical) * right.speed)


@jitable
def find_fluxes_of_alike(
    family: Family, block: Record, rows: Records, span: Record, edges: Records
) -> None:
    drivers, critical = block.entry_drivers, block.entry_critical
    for row in range(span.height - 1):
        left, right = rows[row], rows[row + 1]
        demand = family.flow(min(left.density, critical), drivers)
        edges[row].flux = min(demand, max(right.density, critical) * right.speed)


@jitable
def write_outflows(block: Record, span: Record, edges: Records) -> None:
    """Give a segment's spare cells the outflow of its last real cell, so that they stay empty."""
    outflow = block.outflow * block.inverse_flow_scale
    for row in range(span.shortest - 1, span.height):
        edges[row].flux = where(block.cells > row + 1, edges[row].flux, outflow)


@jitable
def update_cells(
    family: Family,
    block: Record,
    rows: Records,
    span: Record,
    edges: Records,
    step_s: float,
    alike: bool,
) -> None:
    courant = step_s * block.crossings_per_s
    arriving = block.inflow * block.inverse_flow_scale
    mixing = block.mixing * block.inverse_flow_scale
    drivers = block.entry_drivers
    for row in range(span.height):
        cell, leaving = rows[row], edges[row].flux
        density = cell.density + courant * (arriving - leaving)
        if not alike:
            drivers = _trimmed(cell.drivers + courant * mixing / max(density, TINY))
            mixing = leaving * (cell.drivers - rows[row + 1].drivers)
            cell.drivers = drivers
        cell.density = _trimmed(density)
        cell.speed = max(family.speed(density, drivers), 0.0)
        arriving = leaving


@jitable
def relax_drivers(
    family: Family, relaxation: Relaxation, rows: Records, span: Record, step_s: float
) -> None:
    """Solve θ_t = (θ_eq(ρ) − θ)/T over the step, with ρ held."""
    share = 1.0 - exp(-step_s * relaxation.rate_per_s)
    for row in range(span.height):
        cell = rows[row]
        thickness = min((cell.density - relaxation.density) / relaxation.width, 100.0)
        at_rest = 0.5 + relaxation.strength * (1.0 / (1.0 + exp(thickness)) - 0.5)
        cell.drivers += share * (at_rest - cell.drivers)
        cell.speed = max(family.speed(cell.density, cell.drivers), 0.0)


@jitable
def _trimmed(value: Pack) -> Pack:
    """The scheme keeps ρ and θ within 0 and 1 by itself. This only trims rounding."""
    return where(value > TINY, min(value, 1.0), 0.0)
