"""Accelerations, emissions and the running totals, on the rows of one block.

    a = −ρ V_ρ v_x = (λ₂ − λ₁) v_x        (the paper's (4.2), with (2.1) and (2.2))

v_x is a centred difference, and a one-sided one at a road's ends.

Distance is what the fluxes carry from one cell's centre to the next, and not ρV: a few vehicles
held at red have a high V and go nowhere. It follows from how many have entered and from where
those on the road now are, so the fluxes themselves need not be added up.
"""

from solver.arrays import Floats, Record, Records
from solver.emissions.int_panis import ACCELERATION_LIMIT, co2_g_per_s, nox_g_per_s
from solver.jit import TINY, Pack, jitable, total, where
from solver.models.family import Family, supply

# The paper's ε: slower traffic counts as this fast in the travel-time term.
EPSILON_M_S = 1.0 / 3.6
# Traffic at capacity can settle on a kink of Q, where λ₁ jumps. Rounding must not pick the side.
KINK_TOLERANCE = 1e-12
# In place of a diesel share: the paper's emissions are not wanted.
_NO_RATES = -1.0


@jitable
def add_to_totals(
    family: Family, block: Record, rows: Records, span: Record, diesel_share: float, step_s: float
) -> tuple[Pack, Pack]:
    """Add the present state, times the step. Returns the paper's NOx and CO₂, in g/s a segment."""
    density = nox = co2 = 0.0
    numerator, denominator = 0.0, 1.0  # Σ 1/V as a fraction, to save a division per row
    behind, cells_left = block.speed_behind, block.cells
    for row in range(span.height):
        cell = rows[row]
        speed_m_s, acceleration = _motion(family, block, rows, row, behind, cells_left > 1.0)
        if diesel_share != _NO_RATES:
            nox += cell.density * nox_g_per_s(speed_m_s, acceleration, diesel_share)
            co2 += cell.density * co2_g_per_s(speed_m_s, acceleration, diesel_share)
        counted_m_s = max(speed_m_s, EPSILON_M_S)
        numerator = numerator * counted_m_s + where(cells_left > 0.0, denominator, 0.0)
        denominator *= counted_m_s
        density, behind, cells_left = density + cell.density, cell.speed, cells_left - 1.0
    weight = block.jam_vehicles * step_s
    block.vehicle_s += weight * density
    block.slowness_s += weight * EPSILON_M_S * (numerator / denominator)
    if diesel_share != _NO_RATES:
        block.nox_g += weight * nox
        block.co2_g += weight * co2
    return block.jam_vehicles * nox, block.jam_vehicles * co2


@jitable
def _motion(
    family: Family, block: Record, rows: Records, row: int, behind: Pack, goes_on: Pack
) -> tuple[Pack, Pack]:
    """Speed in m/s and acceleration in m/s². `goes_on` says which segments have a cell ahead."""
    cell, ahead = rows[row], where(goes_on, rows[row + 1].speed, block.speed_beyond)
    slope = (ahead - behind) * (0.5 * block.limit_m_s * block.crossings_per_s)
    lambda_1 = family.wave_speed(cell.density - KINK_TOLERANCE, cell.drivers)
    acceleration = min(
        max((cell.speed - lambda_1) * slope, -ACCELERATION_LIMIT), ACCELERATION_LIMIT
    )
    return cell.speed * block.limit_m_s, acceleration


@jitable
def find_distance(block: Record, rows: Records, span: Record, step_s: float) -> None:
    """Bring the vehicles and their distance up to date, however many steps have passed.

    A step of 0 s moves no traffic. One is taken at the start and after each change of speed limit.
    """
    density = to_go = 0.0
    cells_left = block.cells - 0.5
    for row in range(span.height):
        density += rows[row].density
        to_go += rows[row].density * cells_left
        cells_left -= 1.0
    block.vehicles = block.jam_vehicles * density
    progress = block.cells * block.vehicles_in - block.jam_vehicles * to_go
    if step_s > 0.0:
        block.vehicle_cells = progress + block.vehicle_cells_offset
        block.free_flow_s = block.vehicle_cells * block.crossing_s + block.free_flow_offset_s
    else:
        block.vehicle_cells_offset = block.vehicle_cells - progress
        block.free_flow_offset_s = block.free_flow_s - block.vehicle_cells * block.crossing_s


@jitable
def add_fleet_to_totals(
    family: Family,
    block: Record,
    rows: Records,
    span: Record,
    exhaust: Records,
    step_s: float,
    rates_g_per_s: Floats,
) -> None:
    """Add this step to the totals, with a fleet's emissions as `emissions.stops` defines them."""
    vehicle_s, free_flow_s = block.vehicle_s, block.free_flow_s
    add_to_totals(family, block, rows, span, _NO_RATES, step_s)
    find_distance(block, rows, span, step_s)
    if step_s > 0.0:
        cruising_s = block.free_flow_s - free_flow_s
        delay_s = block.vehicle_s - vehicle_s - cruising_s
        for index in range(len(rates_g_per_s)):
            each = exhaust[index]
            grams = each.cruising_g_per_s * cruising_s + each.idling_g_per_s * delay_s
            grams += each.stop_g * block.pulled_away
            each.grams += grams
            rates_g_per_s[index] += total(grams) / step_s


@jitable
def fill_picture(
    family: Family,
    block: Record,
    rows: Records,
    span: Record,
    diesel_share: float,
    picture: Records,
) -> None:
    """Write each cell's rates in the paper's model, and the speed that the next cell allows."""
    behind = block.speed_behind
    for row in range(span.height):
        cell, shown, goes_on = rows[row], picture[span.first + row], block.cells > row + 1
        speed_m_s, acceleration = _motion(family, block, rows, row, behind, goes_on)
        shown.nox_g_per_s = nox_g_per_s(speed_m_s, acceleration, diesel_share)
        shown.co2_g_per_s = co2_g_per_s(speed_m_s, acceleration, diesel_share)
        ahead = where(goes_on, rows[row + 1].speed, max(block.speed_beyond, 0.0))
        allowed = supply(family, ahead, cell.drivers) / max(cell.density, TINY)
        shown.speed, behind = min(cell.speed, allowed), cell.speed
