"""The speed of real vehicles, which follows the fluid's at bounded rates. See docs/emissions.md.

Each cell carries the mean v² of its vehicles, its *energy*, which moves and mixes with them. Where
the fluid moves at speed u under the limit V, the energy goes towards u²:

    up by 2a for each metre driven,    down by 2·SLOWING for each metre lost against the limit

A fall of V² is one stop, and a rise of V² is one start. None of this affects the traffic flow.
"""

from solver.arrays import Record, Records
from solver.emissions.stops import ACCELERATION, SLOWING
from solver.jit import TINY, jitable, where

# Below this density a cell's outflow says nothing of its speed.
_EMPTY = 1e-15


@jitable
def start_energy(block: Record, rows: Records, energies: Records, span: Record) -> None:
    """Traffic that is there at the start has the fluid's speed."""
    for row in range(span.height):
        speed_m_s, energy = rows[row].speed * block.limit_m_s, energies[row].energy
        energy = where(energy < 0.0, speed_m_s * speed_m_s, energy)
        energies[row].energy = energy
        block.end_energy = where(block.cells > row, energy, block.end_energy)


@jitable
def follow_cells(
    block: Record, rows: Records, energies: Records, span: Record, edges: Records, step_s: float
) -> None:
    """Take one step on a block whose fluxes are known, and whose cells have yet to be updated."""
    full, reach_m = block.limit_m_s * block.limit_m_s, block.limit_m_s * step_s
    courant, arriving = step_s * block.crossings_per_s, block.inflow * block.inverse_flow_scale
    behind = min(block.energy_inflow / max(block.inflow, TINY), full)
    all_gained = all_lost = end_energy = 0.0
    for row in range(span.height):
        cell, own, leaving = rows[row], min(energies[row].energy, full), edges[row].flux
        density = max(cell.density + courant * (arriving - leaving), 0.0)
        newcomers = min(courant * arriving / max(density, TINY), 1.0)
        energy = own + newcomers * (behind - own)
        speed = where(cell.density > _EMPTY, min(leaving / max(cell.density, TINY), 1.0), 1.0)
        short = speed * speed * full - energy
        gained = min(max(short, 0.0), 2.0 * ACCELERATION * speed * reach_m)
        lost = min(max(0.0 - short, 0.0), 2.0 * SLOWING * (1.0 - speed) * reach_m)
        energies[row].energy, energies[row].gained = energy + gained - lost, gained
        all_gained += density * gained
        all_lost += density * lost
        end_energy = where(block.cells > row, energies[row].energy, end_energy)
        arriving, behind = leaving, own
    in_stops = block.jam_vehicles / max(full, TINY)
    block.pulled_away = all_gained * in_stops
    block.stops += all_lost * in_stops
    block.end_energy, block.energy_inflow = end_energy, 0.0


@jitable
def follow_crossing(connection: Record, road: Record, vehicles: float) -> float:
    """Take vehicles straight through a street junction. Returns the energy that they carry out."""
    full = road.limit_m_s * road.limit_m_s
    energy = min(road.end_energy, full)
    if connection.top_energy == 0.0:  # at a stop sign
        connection.stops += vehicles * energy / full
    return vehicles * min(energy, connection.top_energy)


@jitable
def follow_waiting(connection: Record, road: Record, joining: float, hours: float) -> float:
    """Slow the vehicles that wait inside a junction. Returns the energy of those that leave it.

    `joining` vehicles join the back of the queue during this time.
    """
    full, leaving = road.limit_m_s * road.limit_m_s, connection.leaving * hours
    arriving, waited = min(road.end_energy, full), connection.waiting_energy
    waiting = max(connection.waiting - leaving, 0.0) + joining
    energy = waited + joining / max(waiting, TINY) * (arriving - waited)
    lost = min(energy, 2.0 * SLOWING * road.limit_m_s * hours * 3600.0)
    connection.waiting_energy = energy - lost
    halting = leaving * waited if connection.top_energy == 0.0 else 0.0
    connection.stops += (waiting * lost + halting) / full
    return leaving * min(waited, connection.top_energy)
