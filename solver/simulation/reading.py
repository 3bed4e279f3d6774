"""Reads totals and frames, in physical units, out of the kernel's arrays."""

import numpy as np

from solver.arrays import State
from solver.scenario import Scenario
from solver.simulation.mesh import Mesh
from solver.simulation.results import Frame, Totals, TotalsByRoad

# The paper's E_max, 376.5 g/h in a cell of 100 m, per lane-km.
REFERENCE_NOX_G_PER_H_KM = 3765.0
_SUMS = ("nox_g", "vehicle_s", "delay_s", "vehicles", "co2_g", "vehicle_m", "slowness_s")


def read_frame(scenario: Scenario, mesh: Mesh, state: State, time_s: float) -> Frame:
    layout, rows, strands = mesh.layout, state.rows, state.strands
    places = layout.cell_places
    density = rows["density"][places] * scenario.model.jam_density
    limit_kmh = strands["limit_m_s"][layout.entries] * 3.6
    return Frame(
        time_s,
        mesh,
        density,
        speed_kmh=rows["speed"][places] * limit_kmh.repeat(mesh.counts),
        drivers=rows["drivers"][places],
        nox_g_per_h=state.nox["g_per_s"][places] * density * mesh.lane_km * 3600,
        vehicles_in=strands["vehicles_in"][layout.entries],
        vehicles_out=strands["vehicles_out"][layout.ends],
        waiting=state.nodes["waiting"].copy(),
    )


def read_totals(scenario: Scenario, mesh: Mesh, state: State, steps: int, time_s: float) -> Totals:
    layout = mesh.layout
    tally = dict(zip(state.tally.dtype.names, state.tally.item(0), strict=True))
    by_strand = np.array([state.strands[name][layout.places] for name in _SUMS])
    nox_g, road_s, delay_s, on_network, co2_g, vehicle_m, slowness_s = by_strand.sum(1).tolist()
    by_road = np.add.reduceat(by_strand[:3], layout.first_strands, axis=1)
    by_road[1:] /= 3600
    vehicles_out = state.strands["vehicles_out"][layout.ends]
    waiting_hours = tally["waiting_s"] / 3600

    lane_km_s = float(mesh.lane_km.sum()) * time_s or 1.0
    emission_term = 100 * nox_g * 3600 / lane_km_s / REFERENCE_NOX_G_PER_H_KM
    time_term = 100 * slowness_s / scenario.model.jam_density / lane_km_s
    weights = scenario.objective
    return Totals(
        initial=tally["initial"],
        entered=tally["entered"],
        exited=tally["exited"],
        on_network=on_network,
        waiting=tally["waiting"],
        nox_g=nox_g,
        co2_g=co2_g,
        vehicle_km=vehicle_m / 1000,
        vehicle_hours=road_s / 3600 + waiting_hours,
        delay_hours=delay_s / 3600 + waiting_hours,
        F_E=emission_term,
        F_T=time_term,
        F=weights.emission_weight * emission_term + weights.time_weight * time_term,
        cells=len(mesh),
        steps=steps,
        roads=TotalsByRoad(mesh.road_index, np.vstack([vehicles_out, by_road])),
    )
