"""Any n roads into any m: the node model of Tampère, Corthout, Cattrysse and Immers (2011).

All approaches' flows grow together, each in proportion to its priority. An approach stops growing
when it reaches its demand or when a road that it feeds is full, and the rest continue. So a scarce
supply is shared by priority × turning share, and what one approach leaves goes to the others.

A road is full when its inflow first meets the supply at that inflow's own mix of drivers. For two
roads into one, this is the paper's AP. Under the strict rule all stop growing together, as in RP.
"""

from solver.arrays import Records
from solver.jit import TINY, jitable
from solver.models.family import Family
from solver.node_models.supply import (
    IDLE_FLOW,
    MixedFlow,
    entry_of,
    flow_until_supply_binds,
    road_supply,
)

_NONE = -1


@jitable
def solve_general(
    family: Family,
    strict: bool,
    approaches: Records,
    turns: Records,
    outlets: Records,
    roads: Records,
    slots: Records,
) -> None:
    """Find the flows of approaches whose `demand` and `drivers` are in `slots`.

    Approach i's flow is left in `slots[i].flow`, and outlet j's in `slots[j].load`.
    """
    if not strict and _all_demand_fits(family, approaches, turns, outlets, roads, slots):
        return

    for j in range(len(outlets)):
        slots[j].load = slots[j].load_drivers = 0.0
    for i in range(len(approaches)):
        slots[i].flow = 0.0
        slots[i].growing = slots[i].demand > 0.0
    for _ in range(len(approaches)):
        if not _grow(family, strict, approaches, turns, outlets, roads, slots):
            return


@jitable
def _all_demand_fits(
    family: Family,
    approaches: Records,
    turns: Records,
    outlets: Records,
    roads: Records,
    slots: Records,
) -> bool:
    """Whether every outlet has room for all the demand. This usual case is cheap to test."""
    for j in range(len(outlets)):
        slots[j].load = slots[j].load_drivers = 0.0
    slowest = 1.0
    for i in range(len(approaches)):
        approach = approaches[i]
        demand, drivers = slots[i].demand, slots[i].drivers
        slots[i].flow, slowest = demand, min(slowest, drivers)
        for index in range(approach.first_turn, approach.end_turn):
            outlet, flow = slots[turns[index].outlet], turns[index].share * demand
            outlet.load += flow
            outlet.load_drivers += flow * drivers
    return loads_fit(family, outlets, roads, slots, slowest)


@jitable
def loads_fit(
    family: Family, outlets: Records, roads: Records, slots: Records, slowest: float
) -> bool:
    """Whether each outlet has room for its `load` even at the slowest θ, whose supply is least."""
    for j in range(len(outlets)):
        onto = roads[outlets[j]]
        entry, load = entry_of(onto), slots[j].load
        if load > onto.sure_supply and load > road_supply(family.on_road(onto), entry, slowest):
            return False
    return True


@jitable
def _grow(
    family: Family,
    strict: bool,
    approaches: Records,
    turns: Records,
    outlets: Records,
    roads: Records,
    slots: Records,
) -> bool:
    """Raise the flows until a demand or a supply binds, and stop the approaches that it limits.

    Returns whether the other approaches may continue to grow.
    """
    # Approaches with a priority of 0 give way: they share what is left once the rest have stopped.
    giving_way = 1.0
    for i in range(len(approaches)):
        if slots[i].growing and approaches[i].priority > 0.0:
            giving_way = 0.0

    for j in range(len(outlets)):
        slots[j].rate = slots[j].rate_drivers = 0.0
    growth, served, full = 0.0, _NONE, _NONE
    for i in range(len(approaches)):
        approach = approaches[i]
        rate = approach.priority + giving_way
        if not slots[i].growing or rate == 0.0:
            continue
        to_demand = max(slots[i].demand - slots[i].flow, 0.0) / rate
        if served == _NONE or to_demand < growth:
            growth, served = to_demand, i
        for index in range(approach.first_turn, approach.end_turn):
            outlet = slots[turns[index].outlet]
            outlet.rate += rate * turns[index].share
            outlet.rate_drivers += rate * turns[index].share * slots[i].drivers
    if served == _NONE:
        return False

    for j in range(len(outlets)):
        outlet, onto = slots[j], roads[outlets[j]]
        if outlet.rate > TINY:
            room = flow_until_supply_binds(
                family.on_road(onto),
                entry_of(onto),
                MixedFlow(outlet.load, outlet.load_drivers),
                MixedFlow(outlet.rate, outlet.rate_drivers),
                growth,
            )
            if room < growth:
                growth, served, full = room, _NONE, j

    for j in range(len(outlets)):
        slots[j].load += growth * slots[j].rate
        slots[j].load_drivers += growth * slots[j].rate_drivers
    holds_back = False
    for i in range(len(approaches)):
        approach = approaches[i]
        if not slots[i].growing:
            continue
        demand = slots[i].demand
        slots[i].flow = min(slots[i].flow + growth * (approach.priority + giving_way), demand)
        stops = i == served
        for index in range(approach.first_turn, approach.end_turn):
            stops = stops or turns[index].outlet == full
        slots[i].growing = not stops
        holds_back = holds_back or (strict and stops and demand >= IDLE_FLOW)
    return not holds_back
