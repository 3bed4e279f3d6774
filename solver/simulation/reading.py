"""Reads totals and frames, in physical units, out of the kernel's arrays."""

import numpy as np

from solver.arrays import Cells, State
from solver.scenario import Scenario
from solver.simulation.mesh import Mesh
from solver.simulation.results import Frame, Totals, TotalsByRoad

# The paper's E_max, 376.5 g/h in a cell of 100 m, per lane-km.
REFERENCE_NOX_G_PER_H_KM = 3765.0


def read_frame(scenario: Scenario, mesh: Mesh, cells: Cells, state: State, time_s: float) -> Frame:
    index = mesh.kernel_index
    density = cells.density[index] * scenario.model.jam_density
    return Frame(
        time_s,
        mesh,
        density,
        speed_kmh=cells.speed[index] * cells.limit_m_s[index] * 3.6,
        drivers=cells.drivers[index],
        nox_g_per_h=cells.nox_g_per_s[index] * density * mesh.lane_km * 3600,
        vehicles_in=state.roads["vehicles_in"].copy(),
        vehicles_out=state.roads["vehicles_out"].copy(),
        waiting=state.nodes["waiting"].copy(),
    )


def read_totals(
    scenario: Scenario, mesh: Mesh, cells: Cells, state: State, steps: int, time_s: float
) -> Totals:
    tally = dict(zip(state.tally.dtype.names, state.tally.item(0), strict=True))
    sums = np.array([cells.nox_g, cells.presence_s, cells.delay_s, cells.density])
    # Ghosts hold nothing, so each road's sum may run on to the next road's first cell.
    by_road = np.add.reduceat(sums * cells.jam_vehicles, state.roads["first"], axis=1)
    by_road[1:3] /= 3600
    nox_g, road_hours, road_delay_hours, on_network = by_road.sum(axis=1).tolist()
    waiting_hours = tally["waiting_s"] / 3600

    lane_km_s = float(mesh.lane_km.sum()) * time_s or 1.0
    emission_term = 100 * nox_g * 3600 / lane_km_s / REFERENCE_NOX_G_PER_H_KM
    time_term = 100 * tally["slowness_s"] / scenario.model.jam_density / lane_km_s
    weights = scenario.objective
    return Totals(
        initial=tally["initial"],
        entered=tally["entered"],
        exited=tally["exited"],
        on_network=on_network,
        waiting=tally["waiting"],
        nox_g=nox_g,
        co2_g=tally["co2_g"],
        vehicle_km=tally["vehicle_m"] / 1000,
        vehicle_hours=road_hours + waiting_hours,
        delay_hours=road_delay_hours + waiting_hours,
        F_E=emission_term,
        F_T=time_term,
        F=weights.emission_weight * emission_term + weights.time_weight * time_term,
        cells=len(mesh),
        steps=steps,
        roads=TotalsByRoad(mesh.road_index, np.vstack([state.roads["vehicles_out"], by_road[:3]])),
    )
