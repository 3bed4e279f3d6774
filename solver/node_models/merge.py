"""Two roads into one: algorithms RP and AP, the paper's Definitions 3.1 and 3.2.

The flows (q₁, q₂) rise along the priority line (1 − β)q₂ = βq₁ until they fill the supply or one
reaches its demand. RP (strict) stops there. AP (adaptive) lets the other flow go on rising, which
moves the priority towards β_d = d₂/(d₁ + d₂), (3.15), until the supply is full or both demands
are met.
"""

from typing import NamedTuple

from solver.jit import jitable
from solver.models.family import Family
from solver.node_models.supply import (
    IDLE_FLOW,
    Entry,
    MixedFlow,
    flow_until_supply_binds,
    road_supply,
)


class Arrival(NamedTuple):
    demand: float
    drivers: float


@jitable
def merge_flows(
    family: Family, first: Arrival, second: Arrival, beta: float, strict: bool, entry: Entry
) -> tuple[float, float]:
    """The flows (q₁, q₂). β is the share of the second road."""
    if not strict and first.demand + second.demand <= entry.sure_supply:
        return first.demand, second.demand
    supply = road_supply(family, entry, first.drivers + beta * (second.drivers - first.drivers))
    if (1.0 - beta) * supply <= first.demand and beta * supply <= second.demand:
        return (1.0 - beta) * supply, beta * supply

    # The road that runs out of demand first is served in full.
    second_is_served = beta == 1.0 or beta * first.demand > (1.0 - beta) * second.demand
    served, other = (second, first) if second_is_served else (first, second)
    served_share = beta if second_is_served else 1.0 - beta
    other_flow = min(served.demand * (1.0 - served_share) / served_share, other.demand)

    anyone_idle = min(first.demand, second.demand) < IDLE_FLOW
    if not strict or (anyone_idle and served_share < 1.0):
        on_priority_line = MixedFlow(
            served.demand + other_flow, served.demand * served.drivers + other_flow * other.drivers
        )
        unmet = other.demand - other_flow
        other_flow += flow_until_supply_binds(
            family, entry, on_priority_line, MixedFlow(1.0, other.drivers), unmet
        )
    return (other_flow, served.demand) if second_is_served else (served.demand, other_flow)
