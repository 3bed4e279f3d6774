"""One edit after another, picked by chance."""

from functools import partial
from pathlib import Path

import gsomviewer
from solver.edits import (
    approach_lanes,
    copying,
    drawing,
    fields,
    giving_way,
    shaping,
    signals,
    templates,
    topology,
)
from solver.edits.lines import middle_of
from solver.edits.shares import turns_with
from solver.network.movements import all_movements, used_movements
from solver.scenario.controls import ControlKind, all_controls
from solver.signals.lights import Light
from solver.signals.plans import Pattern
from tests.support.sketches import with_event

FORMAT_2 = Path(__file__).parents[1] / "fixtures/format-2.toml"
STARTS = [
    templates.blank,
    templates.crossroads,
    templates.ring_road,
    templates.crossroads_with_pockets,
    partial(templates.roundabout, 3),
    partial(gsomviewer.load, FORMAT_2),
    partial(templates.corridor, 2),
    partial(gsomviewer.load, "roundabout-signals"),
    partial(gsomviewer.load, "merge-signal"),
]
_LIGHTS = [Light.RED, Light.PERMITTED, Light.GREEN]
_NAMES = ["<b>x</b>", "a.b", "Straße", "道", "=1+1", 'q"', "a&b", "1.2"]


def random_edit(scenario, random):
    edits = [_draw]
    if scenario.roads:
        edits += [_draw, _drop, _join, _rewire, _rename, _copy, _bend, _signal, _record, _record]
        edits += [_split, _signal, _street, _street]
    return random.choice(edits)(scenario, random)


def _point(scenario, random):
    if scenario.nodes and random.random() < 0.4:
        return random.choice(scenario.nodes).at
    return 150.0 * random.randint(-3, 3), 150.0 * random.randint(-3, 3)


def _some(parts, random):
    return [part.id for part in random.sample(parts, min(len(parts), random.randint(1, 3)))]


def _draw(scenario, random):
    line = [_point(scenario, random) for _ in range(random.choice([2, 2, 3, 4]))]
    two_way, bridge = random.random() < 0.5, random.random() < 0.3
    return drawing.draw_road(scenario, line, two_way=two_way, bridge=bridge)


def _drop(scenario, random):
    return topology.drop_node(scenario, random.choice(scenario.nodes).id, _point(scenario, random))


def _join(scenario, random):
    signalised = [node for node in scenario.nodes if node.signal]
    return topology.join(scenario, _some(random.choice([signalised, ()]) or scenario.nodes, random))


def _rewire(scenario, random):
    roads, nodes = _some(scenario.roads, random), _some(scenario.nodes, random)
    return random.choice(
        [
            lambda: topology.reverse(scenario, roads),
            lambda: topology.delete(scenario, [], roads),
            lambda: topology.delete(scenario, nodes[:1], []),
            lambda: drawing.make_two_way(scenario, roads),
            lambda: fields.set_roads(scenario, roads, end=nodes[0]),
            lambda: fields.set_roads(scenario, roads, speed_kmh=random.choice([30, 110])),
            lambda: fields.set_roads(scenario, roads, initial={"from_m": 60, "density": 40}),
            lambda: fields.set_node(scenario, nodes[0], exit={"capacity": 300}),
        ]
    )()


def _rename(scenario, random):
    id = f"{random.choice(_NAMES)}{random.getrandbits(40)}"
    node, road = random.choice(scenario.nodes), random.choice(scenario.roads)
    return topology.rename(scenario, {node.id: id}, {road.id: id})


def _copy(scenario, random):
    part = copying.excerpt(scenario, _some(scenario.nodes, random), _some(scenario.roads, random))
    return copying.paste(scenario, part, 150 + 150j)


def _bend(scenario, random):
    shape = random.choice([{"via": [_point(scenario, random)]}, {"bend_deg": 70}])
    parts = shaping.bent(scenario.network, random.choice(scenario.roads), **shape)
    return scenario.with_parts(parts)


def _signal(scenario, random):
    road = random.choice(scenario.roads)
    id, signal = road.end, scenario.network.nodes[road.end].signal
    if not signal:
        return signals.add_signals(scenario, [id])
    index = random.randrange(len(signal.phases))
    movement = random.choice(all_movements(scenario.network, scenario.network.nodes[id]))
    edits = [
        lambda: signals.add_phase(scenario, id),
        lambda: signals.swap_phases(scenario, id, 0, index),
        lambda: signals.toggle_green(scenario, id, index, road.id),
        lambda: signals.remove_signal(scenario, id),
        lambda: signals.use_pattern(scenario, id, random.choice(list(Pattern))),
        lambda: signals.set_light(scenario, id, index, movement, random.choice(_LIGHTS)),
        lambda: signals.set_phase(scenario, id, index, amber_s=4, min_green_s=1),
        lambda: signals.set_driving_side(scenario, random.choice(["left", "right"])),
    ]
    if sum(bool(phase.duration_s and not phase.is_clearance) for phase in signal.phases) >= 2:
        edits.append(lambda: signals.remove_phase(scenario, id, index))
        edits.append(lambda: signals.set_clearance(scenario, id, random.choice([0, 2])))
    return random.choice(edits)()


def _split(scenario, random):
    line = scenario.network.centre_line(random.choice(scenario.roads))
    return drawing.split_at(scenario, middle_of(line))


def _street(scenario, random):
    """Change an approach's lanes, trips, shares or right of way."""
    network, road = scenario.network, random.choice(scenario.roads)
    node, ways = network.nodes[road.end], approach_lanes.ways_out(network, road)
    edits = [
        lambda: fields.set_roads(scenario, [road.id], lanes=random.randint(1, 3)),
        lambda: fields.set_roads(
            scenario, [road.id], trips_start=50, trips_end=[[0, 0], [99, 0.2]]
        ),
    ]
    if len(ways) >= 2 and not road.meter:
        first, second = (random.choice(used_movements(network, node)) for _ in range(2))
        turns = turns_with(network, node, road, {random.choice(ways): 1}, random.randrange(600))
        own_lanes = [approach_lanes.Lane(frozenset([id])) for id in ways]
        edits += [
            lambda: approach_lanes.add_pocket(scenario, road.id, random.choice(["left", "right"])),
            lambda: approach_lanes.set_lanes(scenario, road.id, own_lanes),
            lambda: fields.set_node(scenario, node.id, turns=turns),
            lambda: giving_way.toggle_minor(scenario, node.id, road.id),
            lambda: giving_way.set_control(scenario, node.id, "all_way_stop"),
            lambda: giving_way.set_give_way(scenario, node.id, first, to=[second.name, road.id]),
        ]
    return random.choice(edits)()


def _record(scenario, random):
    """Set a junction's, source's or signal's control, from the start or by an event."""
    controls = [c for c in all_controls(scenario.network) if c.part in scenario.nodes]
    if not controls:
        return scenario
    control = random.choice(controls)
    value = 1.0 if control.unit or control.kind is ControlKind.STRICT else random.random()
    values = {control.name: control.value + 5 if control.kind is ControlKind.CYCLE else value}
    if control.is_initial or random.random() < 0.5:
        return scenario.with_controls(values)
    return with_event(scenario, values, random.randrange(600))
