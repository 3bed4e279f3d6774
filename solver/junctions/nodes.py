"""One step at every node: follow its plans and phases, and add up what each road gains and loses.

A setting that holds for part of the step counts for that part of it, so the step's flow is the
time-weighted mean of the flows under each.
"""

from solver.arrays import Cells, Crossing, Feed, Plans, Record, Records, State
from solver.jit import jitable
from solver.junctions.boundaries import admit, wanting_out
from solver.junctions.diverge import diverge_flow
from solver.junctions.general import solve_general
from solver.junctions.intake import Entry
from solver.junctions.merge import Arrival, merge_flows
from solver.junctions.signals import SLIVER_S, position_in_cycle, running_s
from solver.models.family import Family


@jitable
def solve_nodes(
    family: Family, plans: Plans, cells: Cells, state: State, start_s: float, end_s: float
) -> None:
    tally = state.tally[0]
    per_step = 1.0 / (end_s - start_s)
    step_h = (end_s - start_s) / 3600.0
    waiting = 0.0
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        from_s = start_s
        while True:
            plan = plans.plans[node.plan]
            to_s = min(plan.until_s, end_s)
            seconds = to_s - from_s
            if plan.feed != Feed.NONE and seconds > SLIVER_S:
                road = state.roads[plan.fed_road]
                flow, drivers = admit(family, plan, node, road, seconds / 3600.0)
                _arrive(road, flow * seconds * per_step, drivers)
                tally.entered += flow * seconds / 3600.0

            start = end = (0.0, 0.0)
            if plan.cycle_s > 0.0:
                start, end = position_in_cycle(plan, from_s), position_in_cycle(plan, to_s)
            for phase_index in range(plan.first_phase, plan.end_phase):
                phase = plans.phases[phase_index]
                if plan.cycle_s > 0.0:
                    seconds = running_s(phase, start, end)
                if seconds > 0.0:
                    left = _cross(family, plan, phase, plans, cells, state, seconds * per_step)
                    tally.exited += left * step_h

            if plan.until_s >= end_s:
                break
            node.plan += 1
            from_s = to_s
        waiting += node.waiting
    tally.waiting = waiting


@jitable
def _cross(
    family: Family,
    plan: Record,
    phase: Record,
    plans: Plans,
    cells: Cells,
    state: State,
    weight: float,
) -> float:
    """Move one phase's traffic for this part of the step. Returns the flow out of the network."""
    roads, turns = state.roads, plans.turns
    first = plans.approaches[phase.first_approach]
    if phase.crossing == Crossing.DIVERGE:
        _discharge(first, turns, roads, weight * diverge_flow(family, first, turns, roads))
    elif phase.crossing == Crossing.MERGE:
        second = plans.approaches[phase.first_approach + 1]
        onto = roads[turns[first.first_turn].road]
        first_flow, second_flow = merge_flows(
            family,
            Arrival(roads[first.road].demand, roads[first.road].end_drivers),
            Arrival(roads[second.road].demand, roads[second.road].end_drivers),
            second.priority,
            plan.strict,
            Entry(onto.entry_speed, onto.flow_scale),
        )
        _discharge(first, turns, roads, weight * first_flow)
        _discharge(second, turns, roads, weight * second_flow)
    elif phase.crossing == Crossing.GENERAL:
        solve_general(family, plan, phase, plans, roads, state.slots)
        for index in range(phase.first_approach, phase.end_approach):
            flow = state.slots[index - phase.first_approach].flow
            _depart(plans.approaches[index], roads, weight * flow)
        for index in range(plan.first_outlet, plan.end_outlet):
            outlet, onto = state.slots[index - plan.first_outlet], roads[plans.outlets[index]]
            onto.inflow += weight * outlet.load
            onto.mixing += weight * (outlet.load_drivers - outlet.load * onto.entry_drivers)
    else:
        return _leave(plan, phase, plans.approaches, cells, roads, weight)
    return 0.0


@jitable
def _leave(
    plan: Record, phase: Record, approaches: Records, cells: Cells, roads: Records, weight: float
) -> float:
    """Roads that end at one exit share its capacity in proportion to their demands."""
    wanted = 0.0
    for index in range(phase.first_approach, phase.end_approach):
        wanted += wanting_out(phase, roads[approaches[index].road], cells)
    if wanted > plan.exit_capacity:
        weight *= plan.exit_capacity / wanted
    for index in range(phase.first_approach, phase.end_approach):
        road = roads[approaches[index].road]
        road.outflow += weight * wanting_out(phase, road, cells)
    return weight * wanted


@jitable
def _discharge(approach: Record, turns: Records, roads: Records, flow: float) -> None:
    _depart(approach, roads, flow)
    drivers = roads[approach.road].end_drivers
    for index in range(approach.first_turn, approach.end_turn):
        _arrive(roads[turns[index].road], flow * turns[index].share, drivers)


@jitable
def _depart(approach: Record, roads: Records, flow: float) -> None:
    road = roads[approach.road]
    road.outflow += flow
    road.first_turn, road.end_turn = approach.first_turn, approach.end_turn


@jitable
def _arrive(road: Record, flow: float, drivers: float) -> None:
    road.inflow += flow
    road.mixing += flow * (drivers - road.entry_drivers)
