"""One road into any number: the paper's section 3.1, equation (3.5).

    q = min(d, s_j/α_j over the roads j with a share α_j > 0)

Vehicles keep their order, so one full road holds back the traffic for all of them.
"""

from solver.arrays import Record, Records
from solver.jit import jitable
from solver.models.family import Family
from solver.node_models.supply import entry_of, road_supply


@jitable
def diverge_flow(family: Family, approach: Record, turns: Records, roads: Records) -> float:
    road = roads[approach.road]
    flow = road.demand
    for index in range(approach.first_turn, approach.end_turn):
        turn = turns[index]
        onto = roads[turn.road]
        if turn.share * flow > onto.sure_supply:
            supply = road_supply(family.on_road(onto), entry_of(onto), road.end_drivers)
            if turn.share * flow > supply:
                flow = supply / turn.share
    return flow
