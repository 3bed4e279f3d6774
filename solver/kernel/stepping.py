"""The time loop."""

from typing import NamedTuple

from solver.arrays import Cells, Plans, State
from solver.junctions.nodes import solve_nodes
from solver.kernel.measure import add_to_totals, extend_speeds, record_nox
from solver.kernel.scheme import (
    drivers_are_alike,
    find_fluxes,
    find_fluxes_of_alike,
    read_road_ends,
    update_cells,
    write_road_ends,
)
from solver.models.family import Family, free_flow


class Clock(NamedTuple):
    step_s: float
    steps: int
    duration_s: float


def advance(
    family: Family,
    plans: Plans,
    cells: Cells,
    state: State,
    clock: Clock,
    diesel_share: float,
    first_step: int,
    last_step: int,
) -> None:
    """Take steps `first_step` to `last_step`. Step 0 takes no time: it measures the start.

    Asked for no steps, it fills in each cell's NOx rate, which only a picture needs.
    """
    count = len(cells.density) - 2
    free = free_flow(family)
    tally = state.tally[0]
    for step in range(first_step, last_step + 1):
        start_s = max(step - 1, 0) * clock.step_s
        end_s = clock.duration_s if step == clock.steps else step * clock.step_s
        step_s = end_s - start_s
        if step > 0:
            read_road_ends(family, free, cells, state.roads)
            solve_nodes(family, plans, cells, state, start_s, end_s)
            if tally.alike:
                find_fluxes_of_alike(family, cells, count)
            else:
                find_fluxes(family, free, cells, count)
            write_road_ends(cells, state.roads, step_s)
        else:
            tally.alike = drivers_are_alike(cells, plans.plans)
        # Constants in these calls let the compiler drop the mixing and the diesel terms.
        if tally.alike:
            update_cells(family, cells, count, step_s, True)
        else:
            update_cells(family, cells, count, step_s, False)
        extend_speeds(cells, state.roads, plans.turns)
        if diesel_share == 0.0:
            state.curve[step, 0] = add_to_totals(family, cells, count, 0.0, tally, step_s)
        else:
            state.curve[step, 0] = add_to_totals(family, cells, count, diesel_share, tally, step_s)
        state.curve[step, 1] = tally.initial + tally.entered - tally.exited
        tally.waiting_s += tally.waiting * step_s
    if last_step < first_step:
        record_nox(family, cells, count, diesel_share)
