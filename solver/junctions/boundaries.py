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
    if plan.feed == Feed.DENSITY:
        wanted = road.flow_scale * demand(family, plan.inflow, plan.drivers)
        return _taken(family, road, wanted, plan.drivers), plan.drivers

    queue = node.waiting + plan.inflow * hours
    kept_share = node.waiting / max(queue, TINY)
    drivers = plan.drivers + kept_share * (node.waiting_drivers - plan.drivers)
    wanted = queue / hours
    flow = _taken(family, road, wanted, drivers)
    node.waiting, node.waiting_drivers = (wanted - flow) * hours, drivers
    return flow, drivers


@jitable
def _taken(family: Family, road: Record, wanted: float, drivers: float) -> float:
    if wanted <= road.sure_supply:
        return wanted
    return min(wanted, intake(family, Entry(road.entry_speed, road.flow_scale), drivers))


@jitable
def wanting_out(phase: Record, road: Record, cells: Cells) -> float:
    """The flow that would leave a road at an exit with no cap."""
    if phase.crossing == Crossing.NEUMANN_EXIT:
        return road.flow_scale * cells.density[road.last] * cells.speed[road.last]
    return road.demand
