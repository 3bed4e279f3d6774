"""The time loop."""

from collections.abc import Callable
from typing import NamedTuple

from solver.arrays import Floats, Record, Records
from solver.jit import in_packs, jitable, total
from solver.kernel.any_family import only_first
from solver.kernel.kinetic_energy import follow_cells, start_energy
from solver.kernel.measure import (
    add_fleet_to_totals,
    add_to_totals,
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


class Pass(NamedTuple):
    """What one pass over the cells does: it measures one step, and takes the next."""

    measures: bool
    measured_s: float  # that step's seconds
    finds_distance: bool
    moves: bool
    step_s: float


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
    family, balance, spans = tables.family, state.balance[0], layout.spans
    if last_step < first_step:
        _fill_pictures(family, spans, state, diesel_share)
        return
    if first_step == 0:
        adapts = tables.relaxation.rate_per_s > 0.0
        balance.alike = drivers_are_alike(in_packs(state.rows), tables.intervals) and not adapts
    responds = len(state.controllers) + len(state.meters) + len(state.lorries) > 0
    is_papers = family.is_first and diesel_share == 0.0

    # A step is measured on the pass that takes the next, so its cells are read only once.
    step_s = 0.0
    for step in range(first_step, last_step + 2):
        start_s = max(step - 1, 0) * clock.step_s
        end_s = clock.duration_s if step == clock.steps else step * clock.step_s
        measures, moves = step > first_step, step <= last_step
        work = Pass(measures, step_s, step == 1 or not moves, moves, end_s - start_s)
        step_s, rates = work.step_s, state.curve[max(step - 1, 0), 1:]
        if measures:
            for index in range(len(rates)):
                rates[index] = balance.in_junctions * idling_g_per_s[index]
        if moves and step > 0:
            if responds:
                extend_greens(tables, state, step_s, end_s)
                meter_ramps(tables.sensors, state, step_s)
                move_lorries(family, tables.lorry_paths, spans, state, start_s, end_s)
            solve_nodes(tables, state, start_s, end_s)
        alike = balance.alike and step > 0  # step 0 must first read the drivers
        # Constant arguments let the compiler drop the code that the paper's cases do not need.
        if is_papers and alike:
            _pass(only_first(family), tables, spans, state, work, 0.0, True, rates)
        elif is_papers:
            _pass(only_first(family), tables, spans, state, work, 0.0, False, rates)
        else:
            _pass(family, tables, spans, state, work, diesel_share, alike, rates)
        if moves:
            share_speeds(layout, tables, state)
            state.curve[step, 0] = balance.initial + balance.entered - balance.exited


@jitable
def _fill_pictures(family: Family, spans: Records, state: State, diesel_share: float) -> None:
    for index, span in enumerate(spans):
        block, rows = in_packs(state.blocks)[index], in_packs(state.rows)[span.first :]
        fill_picture(
            family.on_road(block), block, rows, span, diesel_share, in_packs(state.picture)
        )


@jitable
def _pass(
    family: Family,
    tables: NodeTables,
    spans: Records,
    state: State,
    work: Pass,
    diesel_share: float,
    alike: bool,
    rates_g_per_s: Floats,
) -> None:
    """Pass over all the blocks, and add what they emit to the rates."""
    blocks, all_rows, exhaust = (
        in_packs(state.blocks),
        in_packs(state.rows),
        in_packs(state.exhaust),
    )
    nox = co2 = 0.0
    for index, span in enumerate(spans):
        block, rows = blocks[index], all_rows[span.first :]
        local = family.on_road(block)
        if work.measures and len(exhaust):
            own = exhaust[index * len(rates_g_per_s) :]
            add_fleet_to_totals(local, block, rows, span, own, work.measured_s, rates_g_per_s)
        elif work.measures:
            block_nox, block_co2 = add_to_totals(
                local, block, rows, span, diesel_share, work.measured_s
            )
            nox, co2 = nox + block_nox, co2 + block_co2
            if work.finds_distance:
                find_distance(block, rows, span, work.measured_s)
        if work.moves:
            _move(local, tables, state, index, block, rows, span, work.step_s, alike)
    if work.measures:
        rates_g_per_s[0] += total(nox)
        rates_g_per_s[1] += total(co2)


@jitable
def _move(
    family: Family,
    tables: NodeTables,
    state: State,
    index: int,
    block: Record,
    rows: Records,
    span: Record,
    step_s: float,
    alike: bool,
) -> None:
    """Take one block through a step."""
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
        read_drivers(family, block, rows, span)
    if step_s > 0.0:
        count_flows(block, step_s)
    elif len(energies):
        start_energy(block, rows, energies[span.first :], span)
    read_entry(family, block, rows, alike)
    read_end(family, block, rows, span)
