"""Accelerations, emissions and the running totals.

    a = −ρ V_ρ v_x = (V − λ₁) v_x

v_x is a centred difference, and a one-sided one at a road's ends.
"""

from solver.arrays import Cells, Record, Records
from solver.emissions import ACCELERATION_LIMIT, co2_g_per_s, nox_g_per_s
from solver.jit import jitable
from solver.models.family import Family

# The paper's ε: slower traffic counts as this fast in the travel-time term.
CRAWL_M_S = 1.0 / 3.6


@jitable
def extend_speeds(cells: Cells, roads: Records, turns: Records) -> None:
    """Continue each road's speeds into its ghosts, which makes centred differences one-sided."""
    speed = cells.speed
    for index in range(len(roads)):
        road = roads[index]
        first, last = road.first, road.last
        if first < last:
            speed[first - 1] = 2.0 * speed[first] - speed[first + 1]
            speed[last + 1] = 2.0 * speed[last] - speed[last - 1]
        else:
            ahead = _speed_fed(cells, road, roads, turns)
            speed[first - 1] = 2.0 * speed[first] - ahead
            speed[last + 1] = ahead


@jitable
def _speed_fed(cells: Cells, road: Record, roads: Records, turns: Records) -> float:
    """The flow-weighted speed of the cells that a road feeds, or its own if it feeds none."""
    if road.outflow == 0.0 or road.first_turn == road.end_turn:
        return cells.speed[road.last]
    speed_m_s = 0.0
    for index in range(road.first_turn, road.end_turn):
        cell = roads[turns[index].road].first
        speed_m_s += turns[index].share * cells.speed[cell] * cells.limit_m_s[cell]
    return speed_m_s / cells.limit_m_s[road.last]


@jitable
def _motion(family: Family, cells: Cells, upstream: int) -> tuple[float, float]:
    """Speed in m/s and acceleration in m/s² of the cell after `upstream`."""
    cell = upstream + 1
    speed, limit_m_s = cells.speed[cell], cells.limit_m_s[cell]
    slope = 0.5 * (cells.speed[cell + 1] - cells.speed[upstream]) * cells.crossings_per_s[cell]
    lag = speed - family.wave_speed(cells.density[cell], cells.drivers[cell])
    acceleration = min(max(lag * limit_m_s * slope, -ACCELERATION_LIMIT), ACCELERATION_LIMIT)
    return speed * limit_m_s, acceleration


@jitable
def add_to_totals(
    family: Family, cells: Cells, count: int, diesel_share: float, tally: Record, step_s: float
) -> float:
    """Add the present state, times the step. Returns the network's NOx in g/s."""
    nox = co2 = metres = slowness = 0.0
    for upstream in range(count):
        cell = upstream + 1
        speed_m_s, acceleration = _motion(family, cells, upstream)
        nox_each = nox_g_per_s(speed_m_s, acceleration, diesel_share)
        presence_s = cells.density[cell] * step_s
        vehicles = cells.density[cell] * cells.jam_vehicles[cell]
        nox += vehicles * nox_each
        co2 += vehicles * co2_g_per_s(speed_m_s, acceleration, diesel_share)
        metres += vehicles * speed_m_s
        slowness += cells.jam_vehicles[cell] / max(speed_m_s, CRAWL_M_S)
        cells.delay_s[cell] += presence_s * (1.0 - cells.speed[cell])
        cells.presence_s[cell] += presence_s
        cells.nox_g[cell] += presence_s * nox_each
    tally.co2_g += co2 * step_s
    tally.vehicle_m += metres * step_s
    tally.slowness_s += slowness * CRAWL_M_S * step_s
    return nox


@jitable
def record_nox(family: Family, cells: Cells, count: int, diesel_share: float) -> None:
    for upstream in range(count):
        speed_m_s, acceleration = _motion(family, cells, upstream)
        cells.nox_g_per_s[upstream + 1] = nox_g_per_s(speed_m_s, acceleration, diesel_share)
