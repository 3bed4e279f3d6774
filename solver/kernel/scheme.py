"""The second-order cell transmission scheme (2CTM).

    q = min(demand(ρ_left, θ_left), supply(v_right, θ_left))

ρ and y = ρθ are conserved, and the flux of y is qθ_left. The update of y is written as the mixing
of the arriving drivers into θ: the same sum, but one that leaves equal drivers exactly equal.

The loops over cells have no branches, so they compile to vector instructions. Their cost is mostly
roots and divisions, which two common cases do without: free flow, and drivers who are all alike.
"""

from solver.arrays import BLOCK, Cells, Feed, Records
from solver.jit import TINY, jitable
from solver.models.family import Family, FreeFlow, demand, supply


@jitable
def drivers_are_alike(cells: Cells, plans: Records) -> bool:
    """Whether every cell, and every source at any time, has the same θ. Then it never changes."""
    differences = 0
    for cell in range(len(cells.drivers)):
        differences += cells.jam_vehicles[cell] > 0.0 and cells.drivers[cell] != cells.drivers[1]
    for index in range(len(plans)):
        differences += plans[index].feed != Feed.NONE and plans[index].drivers != cells.drivers[1]
    return differences == 0


@jitable
def read_road_ends(family: Family, free: FreeFlow, cells: Cells, roads: Records) -> None:
    for index in range(len(roads)):
        road = roads[index]
        density, speed = cells.density[road.last], cells.speed[road.last]
        road.end_drivers = cells.drivers[road.last]
        if speed >= free.speed:
            road.demand = road.flow_scale * density * speed
        else:
            road.demand = road.flow_scale * demand(family, density, road.end_drivers)
        road.entry_speed = cells.speed[road.first]
        road.entry_drivers = cells.drivers[road.first]
        road.sure_supply = (
            road.flow_scale * free.capacity if road.entry_speed >= free.speed else 0.0
        )
        road.outflow = road.inflow = road.mixing = 0.0


@jitable
def find_fluxes(family: Family, free: FreeFlow, cells: Cells, count: int) -> None:
    density, drivers, speed = cells.density, cells.drivers, cells.speed
    for block in range(count // BLOCK):
        first = block * BLOCK
        slow_cells = int(speed[first] < free.speed)
        for offset in range(BLOCK):
            slow_cells += speed[first + offset + 1] < free.speed
        if slow_cells:
            for offset in range(BLOCK):
                left = first + offset
                sent = demand(family, density[left], drivers[left])
                cells.flux[left] = min(sent, supply(family, speed[left + 1], drivers[left]))
        else:
            for offset in range(BLOCK):
                left = first + offset
                cells.flux[left] = density[left] * speed[left]
    for left in range(count):
        cells.mixing[left] = cells.flux[left] * (drivers[left] - drivers[left + 1])


@jitable
def find_fluxes_of_alike(family: Family, cells: Cells, count: int) -> None:
    """Between equal drivers ρ† is the right cell's own density, so no root is needed."""
    drivers = cells.drivers[1]
    critical = family.critical_density(drivers)
    for left in range(count):
        sent = family.flow(min(cells.density[left], critical), drivers)
        cells.flux[left] = min(sent, family.flow(max(cells.density[left + 1], critical), drivers))


@jitable
def write_road_ends(cells: Cells, roads: Records, step_s: float) -> None:
    """Put the nodes' flows in place of the fluxes between each road and its ghosts."""
    step_h = step_s / 3600.0
    for index in range(len(roads)):
        road = roads[index]
        cells.flux[road.first - 1] = road.inflow * road.inverse_flow_scale
        cells.mixing[road.first - 1] = road.mixing * road.inverse_flow_scale
        cells.flux[road.last] = road.outflow * road.inverse_flow_scale
        road.vehicles_in += road.inflow * step_h
        road.vehicles_out += road.outflow * step_h


@jitable
def update_cells(family: Family, cells: Cells, count: int, step_s: float, alike: bool) -> None:
    common = cells.drivers[1]
    for upstream in range(count):
        cell = upstream + 1
        courant = step_s * cells.crossings_per_s[cell]
        density = cells.density[cell] + courant * (cells.flux[upstream] - cells.flux[cell])
        # The scheme keeps ρ and θ within 0 and 1 by itself. The bounds only trim rounding.
        cells.density[cell] = min(density, 1.0) if density > TINY else 0.0
        drivers = common
        if not alike:
            drivers = cells.drivers[cell] + courant * cells.mixing[upstream] / max(density, TINY)
            cells.drivers[cell] = drivers = min(drivers, 1.0) if drivers > TINY else 0.0
        cells.speed[cell] = max(family.speed(density, drivers), 0.0)
