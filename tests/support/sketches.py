"""Small networks, drawn with the editor's own edits."""

from solver.edits.approach_lanes import lanes_of
from solver.edits.drawing import draw_road
from solver.edits.templates import blank
from solver.network.movements import Movement, used_movements
from solver.schema import Model
from solver.signals.lights import Light, phase_lights


def drawn(*lines, two_way=False, onto=None):
    scenario = onto or blank()
    for line in lines:
        scenario = draw_road(scenario, line, two_way=two_way)
    return scenario


def paper_blank():
    """No roads yet, under the paper's model."""
    return blank().replace(model=Model(), fleet=None)


def cross(onto=None):
    """Two-way streets from A (west) to B and from D (south) to E, which meet at C."""
    return drawn([(-200, 0), (200, 0)], [(0, -200), (0, 200)], two_way=True, onto=onto)


def movement(scenario, path):
    """A movement by its three nodes, such as "ACE"."""
    return Movement(road_id(scenario, path[:2]), road_id(scenario, path[1:]))


def path_of(scenario, movement):
    road, onto = (scenario.network.roads[id] for id in movement)
    return road.start + road.end + onto.end


def lights(scenario, node_id="C"):
    """For each phase, its used movements by their nodes, with ? on the permitted ones."""
    network, node = scenario.network, scenario.network.nodes[node_id]
    used = used_movements(network, node)
    return [
        " ".join(
            sorted(
                path_of(scenario, m) + "?" * (light is Light.PERMITTED)
                for m, light in phase_lights(network, node, phase).items()
                if m in used
            )
        )
        for phase in node.signal.phases
    ]


def turn_lanes(scenario, way):
    """A road's lanes from left to right, by the nodes that they lead to. Pockets have lengths."""
    network = scenario.network
    return [
        "".join(sorted(network.roads[id].end for id in lane.to))
        + (f"{lane.length_m:g}" if lane.length_m else "")
        for lane in lanes_of(network, network.roads[road_id(scenario, way)])
    ]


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
