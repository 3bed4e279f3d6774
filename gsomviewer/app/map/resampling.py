"""Maps the last frame onto edited roads, until their own frame has been computed."""

import numpy as np

from solver.simulation import Frame, Mesh


def resample_frame(frame: Frame | None, mesh: Mesh) -> Frame:
    """An older frame stretched over these roads, so that an edit does not blank the map."""
    if frame is None or not len(frame.mesh):
        cells, roads = np.zeros(len(mesh)), np.zeros(len(mesh.counts))
        links = cells[mesh.cell_of], cells[mesh.cell_of], roads[mesh.link_road]
        return Frame(0.0, mesh, cells, cells, cells, cells[None], roads, roads, roads[:0], *links)
    old = frame.mesh
    old_roads = np.array([old.road_index.get(id, -1) for id in mesh.road_index], np.int64)
    old_road_of = old_roads[mesh.road_of]
    fractions = mesh.x_m / (mesh.cell_m * mesh.counts)[mesh.road_of]
    old_cells = old.starts[old_road_of] + (fractions * old.counts[old_road_of]).astype(np.int64)
    is_kept = old_road_of >= 0
    density = np.where(is_kept, frame.density[old_cells], 0.0)
    emitted_g_per_h = frame.emitted_g_per_h[:, old_cells] / old.lane_km[old_cells] * mesh.lane_km
    return Frame(
        frame.time_s,
        mesh,
        density,
        frame.speed_kmh[old_cells],
        frame.drivers[old_cells],
        np.where(is_kept, emitted_g_per_h, 0.0),
        frame.vehicles_in[old_roads],
        frame.vehicles_out[old_roads],
        frame.waiting[:0],
        density[mesh.cell_of],
        frame.speed_kmh[old_cells][mesh.cell_of],
        frame.vehicles_out[old_roads][mesh.link_road],
    )


def has_cells_of(frame: Frame, mesh: Mesh) -> bool:
    """Whether a frame is cut into the same cells as this mesh."""
    return np.array_equal(frame.mesh.link_counts, mesh.link_counts) and (
        frame.mesh.road_index == mesh.road_index
    )
