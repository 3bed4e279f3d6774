"""What a road can send and take at one time, as the node at each end sees it."""

from solver.models.family import Family, demand
from solver.node_models.merge import Arrival
from solver.node_models.supply import Entry
from solver.scenario import Scenario
from solver.schema import Road
from solver.simulation import Frame


def limit_kmh(scenario: Scenario, road: Road, time_s: float) -> float:
    """The road's speed limit, after any recorded changes up to this time."""
    return scenario.network.speed_kmh(scenario.timeline.road_at(road, time_s))


def family_at(scenario: Scenario, road: Road, time_s: float) -> Family:
    """The road's own fundamental diagram, under the speed limit at this time."""
    return scenario.network.family(scenario.timeline.road_at(road, time_s))


def flow_scale(scenario: Scenario, road: Road, time_s: float) -> float:
    """The veh/h on this road at a dimensionless flow of 1."""
    return scenario.network.flow_scale(scenario.timeline.road_at(road, time_s))


def stop_line_cells(frame: Frame, road: Road) -> list[tuple[float, int]]:
    """The density in veh/km per lane, and the lanes, of each lane group's last cell."""
    mesh = frame.mesh
    return [
        (float(frame.link_density[mesh.link_cells_of(link).stop - 1]), link.lanes)
        for link in mesh.links_of(road.id)
        if mesh.ends_road[link.number]
    ]


def arrival_of(scenario: Scenario, frame: Frame, road: Road) -> Arrival:
    """The demand at the road's end, in veh/h over all its lane groups, and its drivers."""
    family, jam = family_at(scenario, road, frame.time_s), scenario.model.jam_density
    drivers = float(frame.drivers[frame.mesh.cells_of(road.id).stop - 1])
    sent = sum(
        lanes * demand(family, density / jam, drivers)
        for density, lanes in stop_line_cells(frame, road)
    )
    return Arrival(sent * jam * limit_kmh(scenario, road, frame.time_s), drivers)


def entry_of(scenario: Scenario, frame: Frame, road: Road) -> Entry:
    """The road's first cell, from which its supply follows."""
    first, jam = frame.mesh.cells_of(road.id).start, scenario.model.jam_density
    density, drivers = float(frame.density[first]) / jam, float(frame.drivers[first])
    speed = family_at(scenario, road, frame.time_s).speed(density, drivers)
    return Entry(speed, flow_scale(scenario, road, frame.time_s))
