"""The second-order cell transmission scheme (2CTM), on the rows of one bundle.

    q = min(demand(ρ_left, θ_left), supply(v_right, θ_left))

The supply is taken as max(ρ†, σ)·v_right. That is Q(ρ†) where the right cell is congested, and
elsewhere at least the capacity, which no demand exceeds.

ρ and y = ρθ are conserved, and the flux of y is qθ_left. The update of y is written as the mixing
of the arriving drivers into θ: the same sum, but one that leaves equal drivers exactly equal.

Roots and divisions cost the most, so rows in free flow and between equal drivers do without.
"""

from solver.arrays import Record, Records
from solver.jit import TINY, Pack, everywhere, jitable, where
from solver.models.family import SAME_DRIVERS, Family, FreeFlow


@jitable
def drivers_are_alike(rows: Records, feeds: Records) -> bool:
    """Whether every cell, and every source at any time, has the same θ. Then it never changes."""
    common = rows[0].drivers[0]
    differences = 0
    for row in rows:
        differences += not everywhere(row.drivers == common)
    for feed in feeds:
        differences += feed.drivers != common
    return differences == 0


@jitable
def find_fluxes(
    family: Family, free: FreeFlow, rows: Records, span: Record, edges: Records
) -> None:
    for row in range(span.height - 1):
        left, right = rows[row], rows[row + 1]
        if everywhere(min(left.speed, right.speed) >= free.speed):
            edges[row].flux = family.flow(left.density, left.drivers)
            continue
        critical = family.critical_density(left.drivers)
        sent = family.flow(min(left.density, critical), left.drivers)
        # ρ† is the right cell's own density, unless other drivers may be held back by it.
        ahead, differ = right.density, abs(left.drivers - right.drivers) > SAME_DRIVERS
        if not everywhere(where(differ, critical * right.speed, sent) >= sent):
            ahead = family.density_at(right.speed, left.drivers)
        edges[row].flux = min(sent, max(ahead, critical) * right.speed)


@jitable
def find_fluxes_of_alike(family: Family, rows: Records, span: Record, edges: Records) -> None:
    drivers = rows[0].drivers
    critical = family.critical_density(drivers)
    for row in range(span.height - 1):
        left, right = rows[row], rows[row + 1]
        sent = family.flow(min(left.density, critical), drivers)
        edges[row].flux = min(sent, max(right.density, critical) * right.speed)


@jitable
def write_outflows(bundle: Record, span: Record, edges: Records) -> None:
    """What leaves a strand's last cell also runs through its spare cells, which so stay empty."""
    outflow = bundle.outflow * bundle.inverse_flow_scale
    for row in range(span.shortest - 1, span.height):
        edges[row].flux = where(bundle.cells > row + 1, edges[row].flux, outflow)


@jitable
def update_cells(
    family: Family,
    bundle: Record,
    rows: Records,
    span: Record,
    edges: Records,
    step_s: float,
    alike: bool,
) -> None:
    courant = step_s * bundle.crossings_per_s
    arriving = bundle.inflow * bundle.inverse_flow_scale
    mixing = bundle.mixing * bundle.inverse_flow_scale
    drivers = rows[0].drivers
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
def _trimmed(value: Pack) -> Pack:
    """The scheme keeps ρ and θ within 0 and 1 by itself. This only trims rounding."""
    return where(value > TINY, min(value, 1.0), 0.0)
