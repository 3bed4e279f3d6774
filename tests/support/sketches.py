"""Small networks, drawn with the editor's own edits."""

from solver.edits.drawing import draw_road
from solver.edits.templates import blank


def drawn(*lines, two_way=False, onto=None):
    scenario = onto or blank()
    for line in lines:
        scenario = draw_road(scenario, line, two_way=two_way)
    return scenario


def cross():
    """Two-way streets from A to B and from D to E, which meet at C."""
    return drawn([(-200, 0), (200, 0)], [(0, -200), (0, 200)], two_way=True)


def ways(scenario):
    """Each road as its start and end, such as "AB"."""
    return sorted(road.start + road.end for road in scenario.roads)


def road_id(scenario, way):
    return next(road.id for road in scenario.roads if road.start + road.end == way)


def greens(scenario, node_id):
    """For each phase, the nodes that its green roads come from, such as "AB"."""
    network = scenario.network
    return [
        "".join(sorted(network.roads[id].start for id in phase.green))
        for phase in network.nodes[node_id].signal.phases
    ]


def with_event(scenario, values, time_s=100):
    return scenario.replace(events=[*scenario.events, {"time_s": time_s, "set": values}])
