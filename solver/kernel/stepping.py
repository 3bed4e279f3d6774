"""The time loop."""

from collections.abc import Callable

from solver.arrays import Floats, Record
from solver.jit import in_packs, jitable, total
from solver.kernel.kinetic_energy import follow_cells, start_energy
from solver.kernel.measure import (
    add_fleet_emissions,
    add_paper_emissions,
    add_time,
    fill_picture,
    find_distance,
)
from solver.kernel.responsive import cap_fluxes, extend_greens, meter_ramps, move_lorries
from solver.kernel.scheme import (
    drivers_are_alike,
    find_fluxes,
    find_fluxes_of_alike,
    relax_drivers,
    update_cells,
    write_outflows,
)
from solver.kernel.segment_boundaries import (
    count_flows,
    read_drivers,
    read_end,
    read_entry,
    share_speeds,
)
from solver.kernel.tables import Blocks, Clock, NodeTables, State
from solver.models.family import Family


def advance(
    solve_nodes: Callable[[NodeTables, State, float, float], None],
    tables: NodeTables,
    layout: Blocks,
    state: State,
    clock: Clock,
    diesel_share: float,
    idling_g_per_s: Floats,
    first_step: int,
    last_step: int,
) -> None:
    """Take steps `first_step` to `last_step`. Step 0 takes no time: it measures the start.

    Asked for no steps, it fills in `state.picture`. `solve_nodes` is that of `nodes`, which is
    compiled apart.
    """
    family, balance = tables.family, state.balance[0]
    all_rows, blocks = in_packs(state.rows), in_packs(state.blocks)
    if last_step < first_step:
        for index, span in enumerate(layout.spans):
            block, rows = blocks[index], all_rows[span.first :]
            picture = in_packs(state.picture)
            fill_picture(family.on_road(block), block, rows, span, diesel_share, picture)
        return
    adapts = tables.relaxation.rate_per_s > 0.0
    if first_step == 0:
        balance.alike = drivers_are_alike(all_rows, tables.intervals) and not adapts
    exhaust, pollutants = in_packs(state.exhaust), len(idling_g_per_s)

    # A step is measured on the pass that takes the next, so a big network leaves memory only once.
    step_s = 0.0
    for step in range(first_step, last_step + 2):
        start_s = max(step - 1, 0) * clock.step_s
        end_s = clock.duration_s if step == clock.steps else step * clock.step_s
        previous_s, step_s = step_s, end_s - start_s
        rates = state.curve[max(step - 1, 0), 1:]
        if step > first_step:
            for index in range(pollutants):
                rates[index] = balance.in_junctions * idling_g_per_s[index]
        if 0 < step <= last_step:
            extend_greens(tables, state, step_s, end_s)
            meter_ramps(tables.sensors, state, step_s)
            move_lorries(family, tables.lorry_paths, layout.spans, state, start_s, end_s)
            solve_nodes(tables, state, start_s, end_s)
        nox = co2 = 0.0
        for index, span in enumerate(layout.spans):
            block, rows = blocks[index], all_rows[span.first :]
            local = family.on_road(block)
            if step > first_step and len(exhaust):
                own = exhaust[index * pollutants :]
                add_fleet_emissions(block, rows, span, own, previous_s, rates)
            elif step > first_step:
                add_time(block, rows, span, previous_s)
                if diesel_share == 0.0:  # a constant lets the compiler drop the diesel terms
                    emitted = add_paper_emissions(local, block, rows, span, 0.0, previous_s)
                else:
                    emitted = add_paper_emissions(
                        local, block, rows, span, diesel_share, previous_s
                    )
                block_nox, block_co2 = emitted
                nox, co2 = nox + block_nox, co2 + block_co2
                if step == 1 or step > last_step:
                    find_distance(block, rows, span, previous_s)
            if step <= last_step:
                _move(local, tables, state, index, span, step_s, balance.alike and step > 0)
        if step > first_step:
            rates[0] += total(nox)
            rates[1] += total(co2)
        if step <= last_step:
            share_speeds(layout, tables, state)
            state.curve[step, 0] = balance.initial + balance.entered - balance.exited


@jitable
def _move(
    family: Family,
    tables: NodeTables,
    state: State,
    index: int,
    span: Record,
    step_s: float,
    alike: bool,
) -> None:
    """Take one block through a step."""
    block, rows = in_packs(state.blocks)[index], in_packs(state.rows)[span.first :]
    edges, energies = in_packs(state.edges), in_packs(state.energies)
    if alike:
        find_fluxes_of_alike(family, block, rows, span, edges)
    else:
        find_fluxes(family, rows, span, edges)
    write_outflows(block, span, edges)
    cap_fluxes(state, index)
    if len(energies) and step_s > 0.0:
        follow_cells(block, rows, energies[span.first :], span, edges, step_s)
    if alike:  # a constant lets the compiler drop the mixing
        update_cells(family, block, rows, span, edges, step_s, True)
    else:
        update_cells(family, block, rows, span, edges, step_s, False)
    if tables.relaxation.rate_per_s > 0.0:
        relax_drivers(family, tables.relaxation, rows, span, step_s)
    if step_s > 0.0:
        count_flows(block, step_s)
    elif len(energies):
        start_energy(block, rows, energies[span.first :], span)
    if not alike:
        read_drivers(family, block, rows, span)
    read_entry(family, block, rows, alike)
    read_end(family, block, rows, span)
