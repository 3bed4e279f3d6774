"""Where traffic enters and leaves the network."""

from solver.arrays import Cells, Crossing, Feed, Record
from solver.jit import TINY, jitable
from solver.junctions.intake import Entry, intake
from solver.models.family import Family, demand


@jitable
def admit(
    family: Family, plan: Record, node: Record, road: Record, hours: float
) -> tuple[float, float]:
    """The flow from a source and its drivers. A flow source keeps the rest waiting outside."""
    entry = Entry(road.entry_speed, road.flow_scale)
    if plan.feed == Feed.DENSITY:
        wanted = road.flow_scale * demand(family, plan.inflow, plan.drivers)
        return min(wanted, intake(family, entry, plan.drivers)), plan.drivers

    queue = node.waiting + plan.inflow * hours
    kept_share = node.waiting / max(queue, TINY)
    drivers = plan.drivers + kept_share * (node.waiting_drivers - plan.drivers)
    admitted = min(queue, intake(family, entry, drivers) * hours)
    node.waiting, node.waiting_drivers = queue - admitted, drivers
    return admitted / hours, drivers


@jitable
def wanting_out(phase: Record, road: Record, cells: Cells) -> float:
    """The flow that would leave a road at an exit with no cap."""
    if phase.crossing == Crossing.NEUMANN_EXIT:
        return road.flow_scale * cells.density[road.last] * cells.speed[road.last]
    return road.demand
