"""Every number in every answer of the course, computed.

Each lesson has a function that yields one list for each answer, holding its numbers in the order
of the text. A number added to an answer, or changed, fails the test until it is computed here.
"""

import re
from math import exp, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from gsomviewer import load, simulate, simulate_detectors
from gsomviewer.bundled import RESOURCES
from gsomviewer.features.lessons.lesson_file import COURSE, read_lesson
from solver.analysis.detectors import COVERED_LENGTH_M
from solver.analysis.evaluation import evaluate
from solver.analysis.network_diagram import network_diagram
from solver.analysis.stability import unstable_densities
from solver.paper.published import EMISSIONS
from tests.support.observing import Observed, tried

NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
NUMBER_IN_WORDS = re.compile(
    r"\b(two|three|four|five|six|seven|eight|nine|ten|half|third|quarter|twice|double|zero)\b", re.I
)


def agreed(theory, measured, within=0.005):
    """The value from theory, once the simulation has borne it out."""
    assert measured == pytest.approx(theory, rel=within)
    return theory


class Greenshields:
    """One lane of the first-order model, on paper."""

    def __init__(self, model):
        self.limit, self.jam = model.speed_kmh, model.jam_density
        self.capacity = self.limit * self.jam / 4

    def flow(self, density):
        return self.limit * density * (1 - density / self.jam)

    def free(self, flow):
        return self.jam / 2 * (1 - sqrt(1 - flow / self.capacity))

    def queued(self, flow):
        return self.jam - self.free(flow)


def red_light(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    controls, run = scenario.controls(), Observed(scenario, 0.5)
    density, red_s = controls["West.inflow"], controls["Light.phase1"]
    red_at_s = controls["Light.offset"]
    green_at_s = red_at_s + red_s

    def shock_kmh(run, density):
        measured = run.edge_kmh("before", "density", 70, red_at_s + 5, green_at_s)
        return agreed(lane.flow(density) / (lane.jam - density), -measured)

    def clearing_s(run, flow):
        measured = run.first_below_s("before", (flow + lane.capacity) / 2, green_at_s + 1)
        return agreed(flow * red_s / (lane.capacity - flow), measured - green_at_s, within=0.02)

    flow, shock = agreed(lane.flow(density), run.flow("before", 0, 20)), shock_kmh(run, density)
    queue_m = scenario.lengths_m[0] - run.edge_m("before", "density", 70, green_at_s)
    yield [flow, lane.jam, density, shock, red_s, agreed(shock / 3.6 * red_s, queue_m)]

    at_line = (run.along("before", "density", 106)[-1] + run.along("after", "density", 106)[0]) / 2
    capacity = agreed(lane.capacity, run.flow("before", green_at_s + 1, green_at_s + 40))
    yield [agreed(lane.jam / 2, at_line), capacity]

    held = run.flow("before", red_at_s, green_at_s, "in") * red_s / 3600
    yield [agreed(flow * red_s / 3600, held), capacity, flow, clearing_s(run, flow)]

    # The time that the queue needs shows only under a green that is long enough for it.
    longer = tried(scenario, {"West.inflow": 30, "Light.phase2": 120})
    run = Observed(longer.replace(simulation=longer.simulation.replace(duration_s=200)), 0.5)
    flow = agreed(lane.flow(30), run.flow("before", 0, 20, "in"))
    yield [flow, shock_kmh(run, 30), clearing_s(run, flow), controls["Light.phase2"]]
    as_tried = Observed(tried(scenario, {"West.inflow": 30}))
    agreed(capacity, as_tried.flow("before", 156, 160))  # still draining as the green ends


def lane_drop(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    run = Observed(scenario, 2)
    (_, usual), (peak_from_s, peak), (peak_to_s, _) = scenario.nodes[0].source.flow

    each_lane = agreed(lane.capacity / 2, run.flow("wide", 400, 700) / 2)
    queued = agreed(lane.queued(each_lane), run.at("wide", 900, "density", 700))
    # The fan at the drop only tends to the speed at capacity.
    narrow_kmh = agreed(lane.limit / 2, run.at("narrow", 0, "speed_kmh", 1300), within=0.02)
    yield [
        narrow_kmh,
        each_lane,
        queued,
        agreed(each_lane / queued, run.at("wide", 900, "speed_kmh", 700)),
    ]

    arriving = agreed(lane.free(peak / 2), run.at("wide", 100, "density", 700))
    shock = (peak / 2 - each_lane) / (queued - arriving)
    measured = -run.edge_kmh("wide", "density", 64, 400, 700)
    yield [peak / 2, arriving, each_lane, queued, agreed(shock, measured)]

    excess, spare = peak - lane.capacity, lane.capacity - usual
    peak_min = (peak_to_s - peak_from_s) / 60
    backlog = (run.flow("wide", peak_from_s, peak_to_s, "in") - 2 * each_lane) * peak_min / 60
    starts_s = run.times_s[[f.density[: run.mesh.counts[0]].max() > 60 for f in run.frames]][0]
    lasts_min = (run.first_below_s("wide", 1500, 600) - starts_s) / 60
    yield [
        excess,
        peak_min,
        agreed(excess * peak_min / 60, backlog),
        spare,
        agreed(peak_min * (1 + excess / spare), lasts_min, within=0.02),
    ]

    slower = Observed(tried(scenario, {"narrow.speed": 50}), 10)
    capacity = agreed(50 * lane.jam / 4, slower.flow("wide", 1700, 1800))
    yield [capacity, run.totals.delay_hours, slower.totals.delay_hours]


def slow_and_fast(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    run, density = Observed(scenario), scenario.controls()["West.inflow"]
    fast_kmh = agreed(lane.flow(density) / density, run.at("behind", 50, "speed_kmh", 60))
    slow_kmh = fast_kmh * scenario.model.free_density / density
    yield [fast_kmh, agreed(slow_kmh, run.at("ahead", 550, "speed_kmh", 60))]

    agreed(1, run.at("behind", 500, "drivers", 60))
    block = agreed(
        lane.jam * (1 - slow_kmh / lane.limit), run.at("behind", 500, "density", 90), 0.01
    )
    yield [agreed(slow_kmh, run.at("behind", 500, "speed_kmh", 90), within=0.03), block]

    shock = (density * fast_kmh - block * slow_kmh) / (block - density)
    yield [
        agreed(slow_kmh, run.edge_kmh("ahead", "drivers", 0.5, 60, 120), within=0.03),
        density * fast_kmh,
        block * slow_kmh,
        block - density,
        agreed(shock, -run.edge_kmh("behind", "density", 70, 60, 120), within=0.03),
    ]

    first_order = Observed(scenario.replace(model=scenario.model.replace(kind="lwr")), 60)
    assert first_order.frames[-1].speed_kmh == pytest.approx(fast_kmh)
    yield [fast_kmh]


def spillback(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    run, controls = Observed(scenario, 2), scenario.controls()
    demand, alpha, capacity = (controls[n] for n in ("West.inflow", "Fork.alpha", "Town.capacity"))
    gain = run.flow("ramp", 0, 400, "in") - run.flow("ramp", 0, 400)
    gain = agreed(alpha * demand - capacity, gain)
    before = agreed(lane.free(alpha * demand), run.at("ramp", 20, "density", 100))
    after = agreed(lane.queued(capacity), run.at("ramp", 20, "density", 800))
    room = (after - before) * scenario.lengths_m[1] / 1000
    full_s = run.first_below_s("main", 0.75 * demand, 0)
    yield [gain, before, after, room, agreed(60 * room / gain, full_s / 60, within=0.01)]

    passing = agreed(capacity / alpha, run.flow("main", 700, 900))
    yield [
        capacity,
        alpha,
        passing,
        agreed((1 - alpha) * demand, run.flow("through", 100, 400)),
        agreed((1 - alpha) * passing, run.flow("through", 700, 900)),
    ]

    wider = Observed(tried(scenario, {"Town.capacity": 250}), 10)
    yield [capacity, 250, agreed((250 - capacity) / alpha, wider.flow("main", 800, 900) - passing)]

    def ramp_fills(values):
        run = Observed(tried(scenario, values), 100)
        return run.flow("ramp", 100, 300, "in") > run.flow("ramp", 100, 300) + 1

    enough, few_enough = alpha * demand, capacity / demand
    assert [ramp_fills({"Town.capacity": each}) for each in (enough - 10, enough)] == [True, False]
    assert [ramp_fills({"Fork.alpha": each}) for each in (few_enough, 0.11)] == [False, True]
    yield [enough, few_enough]


def merge_rules(lesson):
    strict, adaptive = lesson.scenario, lesson.baseline
    capacity = Greenshields(strict.model).capacity
    main, ramp = (strict.controls()[name] for name in ("West.inflow", "North.inflow"))

    def flows(scenario, beta):
        run = Observed(tried(scenario, {"Merge.beta": beta}), 100)
        return run.flow("main", 100, 300), run.flow("ramp", 100, 300)

    beta = strict.controls()["Merge.beta"]
    from_main, from_ramp = agreed((ramp * (1 - beta) / beta, ramp), flows(strict, beta))
    yield [from_ramp, from_main, from_main + from_ramp, 100 * (from_main + from_ramp) / capacity]

    from_main, from_ramp = agreed((capacity - ramp, ramp), flows(adaptive, beta))
    yield [from_ramp, from_main, from_main + from_ramp]

    beta = ramp / capacity
    agreed(flows(adaptive, beta), flows(strict, beta))
    assert sum(flows(strict, beta + 0.01)) < 0.98 * sum(flows(adaptive, beta + 0.01))
    yield [ramp, capacity, beta]

    assert flows(strict, 0)[1] == 0
    yield list(agreed((main, capacity - main), flows(adaptive, 0)))


def split_and_cycle(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    controls = scenario.controls()
    main, side = controls["West.inflow"], controls["North.inflow"]
    green_s, cycle_s = controls["Light.phase1"], controls["Light.cycle"]
    lost_s = controls["Light.phase2"] + controls["Light.phase4"]

    def timed(main_s, side_s):
        return Observed(tried(scenario, {"Light.phase1": main_s, "Light.phase3": side_s}))

    def copes(run):
        return run.flow("main", 360, 1080) + run.flow("side", 360, 1080) > main + side - 2

    passing = agreed(lane.capacity * green_s / cycle_s, Observed(scenario).flow("main", 600, 1200))
    needed_s = cycle_s * main / lane.capacity
    assert [copes(timed(each, 50 - each)) for each in (needed_s - 1, needed_s)] == [False, True]
    yield [lane.capacity, green_s, cycle_s, passing, main, needed_s]

    load = main / lane.capacity

    at_limit_s = 3.6 * scenario.lengths_m[0] / lane.limit
    with_no_light_s = 3.6 * scenario.lengths_m[0] * lane.free(main) / main

    def delays_s(cycle_s):
        """The red, the uniform delay, and the delay in the table."""
        retimed = tried(scenario, {"Light.split": 0.68, "Light.cycle": cycle_s})
        run, red_s = Observed(retimed), cycle_s - 0.68 * (cycle_s - lost_s)
        spent_s = run.vehicle_seconds("main", 600, 1200) / (main / 6)
        uniform_s = agreed(red_s**2 / (2 * cycle_s * (1 - load)), spent_s - with_no_light_s)
        road = run.totals.roads["main"]
        each_s = 3600 * road.delay_hours / road.vehicles_out
        agreed(uniform_s + with_no_light_s - at_limit_s, each_s, within=0.01)
        return red_s, uniform_s, each_s

    formula, (red_s, uniform_s, each_s) = [2, 1], delays_s(cycle_s)
    yield [each_s, *formula, uniform_s, red_s, cycle_s, load, with_no_light_s - at_limit_s]
    yield delays_s(120)[1:]

    side_load = side / lane.capacity
    shortest_s = lost_s / (1 - load - side_load)
    assert copes(timed(load * shortest_s, side_load * shortest_s))
    assert not any(copes(timed(main_s, 26 - main_s)) for main_s in (17, 17.5, 18))
    yield [100 * load, 100 * side_load, lost_s, 100 * (1 - load - side_load), shortest_s]


def green_wave(lesson):
    scenario, lane = lesson.scenario, Greenshields(lesson.scenario.model)
    run, block_m = Observed(scenario), scenario.lengths_m[1]

    def delay_hours(lag_s, cycle_s=60):
        cycles = {f"{light}.cycle": cycle_s for light in "ABCD"}
        offsets = {f"{light}.offset": n * lag_s % cycle_s for n, light in enumerate("ABCD")}
        return simulate(tried(scenario, cycles | offsets)).delay_hours

    density = scenario.model.free_density
    body_kmh = agreed(lane.flow(density) / density, run.at("A-B", 20, "speed_kmh", 135), 0.01)
    best_s = min(range(60), key=delay_hours)
    assert best_s == scenario.controls()["B.offset"]
    yield [3.6 * block_m / lane.limit, body_kmh, 3.6 * block_m / body_kmh, best_s]

    yield [run.totals.delay_hours, delay_hours(0)]
    first_hours = run.totals.roads["to-A"].delay_hours
    yield [first_hours, 100 * first_hours / run.totals.delay_hours]

    assert delay_hours(-best_s) > delay_hours(0)
    both_ways_s = 2 * best_s
    assert delay_hours(best_s, both_ways_s) == delay_hours(-best_s, both_ways_s)
    assert delay_hours(best_s, both_ways_s) < 0.6 * delay_hours(0, both_ways_s)
    yield [delay_hours(-best_s), both_ways_s]


def priorities_or_lights(lesson):
    lights, priorities = simulate(lesson.scenario), simulate(lesson.baseline)
    added = 100 * (lights.nox_g / priorities.nox_g - 1)
    yield [priorities.nox_g, lights.nox_g, added, agreed(priorities.entered, lights.entered, 1e-6)]
    yield [priorities.delay_hours, lights.delay_hours]

    def nox_g(cycle_s):
        return simulate(tried(lesson.scenario, {"J1.cycle": cycle_s, "J3.cycle": cycle_s})).nox_g

    yield [30, nox_g(30), 180, nox_g(180)]

    paper_priorities_g, paper_lights_g = (summed / 1400 for _, summed in EMISSIONS[2:4])
    off_by = 100 * abs(priorities.nox_g / paper_priorities_g - 1)
    assert off_by <= 0.5
    yield [100 * (1 - paper_lights_g / paper_priorities_g), 0.5]


def roundabout_or_lights(lesson):
    def steadily(scenario, flow):
        source = {"flow": [(0, flow), (1800, 0)]}
        return scenario.with_parts([n.replace(source=source) for n in scenario.nodes if n.source])

    layouts = (lesson.scenario, lesson.baseline)
    light = [simulate(steadily(each, 300)) for each in layouts]
    times_s = [3600 * each.vehicle_hours / each.exited for each in light]
    yield [300, *(1000 * each.nox_g / each.exited for each in light), *times_s]

    # As much traffic passes an entry as enters there, and the manual's formula gives what can.
    capacity = brentq(lambda q: 1380 * exp(-0.00102 * q) - q, 0, 1380)
    passed = Observed(steadily(lesson.baseline, 900), 60).flow("from-north", 900, 1800)
    yield [round(agreed(capacity, passed, 0.03), -1), *(simulate(each).nox_g for each in layouts)]
    yield [60, simulate(tried(lesson.scenario, {"J.cycle": 60})).nox_g]
    yield []


def phantom_jams(lesson):
    scenario, time_gap_h = lesson.scenario, 1 / 1800 - 1 / (133 * 50)
    run = Observed(scenario, 20)
    even_kmh = (1 / 55 - 1 / 133) / time_gap_h
    at_end = run.along("ring", "speed_kmh", 600)
    yield [agreed(even_kmh, run.along("ring", "speed_kmh", 0)[-1]), at_end.min(), at_end.max()]

    jam_m = [run.mesh.x_m[run.along("ring", "density", t).argmax()] for t in (500, 540)]
    yield [agreed(1 / (133 * 1.4 * time_gap_h), 3.6 * (jam_m[0] - jam_m[1]) / 40, within=0.1)]

    for density in (30, 110):
        calm = Observed(tried(scenario, {"ring.initial_density": density}), 600)
        assert np.ptp(calm.along("ring", "speed_kmh", 600)) < 0.1
    yield [*unstable_densities(scenario.model, scenario.model.family)]


def ramp_metering(lesson):
    metered, unmetered = Observed(lesson.scenario, 300), Observed(lesson.baseline, 300)
    free, queued = (run.flow("onward", 1500, 2400) for run in (metered, unmetered))
    yield [3, 14, 90, agreed(3 * 14 * 90, free), queued, 100 * (1 - queued / free)]
    yield [3000, agreed(3 * 14 * 90 - 3000, metered.flow("ramp", 1500, 2400))]
    yield [unmetered.totals.delay_hours, metered.totals.delay_hours]
    yield [simulate(tried(lesson.scenario, {"ramp.meter_queue": 30})).delay_hours]


def moving_bottleneck(lesson):
    run, limit, lorry, wave, critical, jam = Observed(lesson.scenario, 10), 90, 36, 18, 20, 120
    ahead = 2 * np.mean(run.along("road", "density", 230)[220:280])
    passing = agreed(critical, ahead, within=0.02) * (limit - lorry)
    yield [critical, limit, lorry, passing]

    behind = (2 * wave * jam - passing) / (wave + lorry)
    agreed(behind, 2 * np.mean(run.along("road", "density", 230)[130:190]), within=0.02)
    flow = passing + lorry * behind
    yield [passing, behind / 2, flow, flow / behind]

    tail_kmh = run.edge_kmh("road", "density", 22, 130, 280)
    yield [flow, 2700, behind, 30, agreed((flow - 2700) / (behind - 30), tail_kmh, within=0.03)]

    light = Observed(tried(lesson.scenario, {"West.inflow": 1700}), 10)
    assert light.along("road", "density", 280)[:230].max() < critical
    yield [critical * limit]


def turn_pockets(lesson):
    def left_and_through(values):
        found = evaluate(tried(lesson.scenario, values)).at_nodes.movements
        by_name = {each.movement.name: each.performance for each in found}
        return by_name["west>left"], by_name["west>on"]

    left, through = left_and_through({})
    yield [30, 30 * 133 / 1000]
    yield [left.demand, left.capacity, through.v_c, through.control_delay_s]
    yield [left_and_through({"East.inflow": 500})[1].control_delay_s]
    left, through = left_and_through({"Light.phase2": 12, "Light.phase3": 20})
    yield [left.capacity, through.control_delay_s]


def responsive_signals(lesson):
    scenario, fixed = lesson.scenario, Observed(lesson.baseline, 88)
    yield [1800, 40, 88, agreed(1800 * 40 / 88, fixed.flow("main", 264, 1144)), 950]
    yield [fixed.totals.delay_hours, simulate(scenario).delay_hours]
    yield [simulate(tried(scenario, {"Light.extension": 8})).delay_hours]
    node = scenario.network.nodes["Light"]
    by_pressure = node.replace(signal=node.signal.replace(control="max_pressure"))
    yield [simulate(scenario.with_parts([by_pressure])).delay_hours]


def gridlock(lesson):
    locked, diagram = simulate(lesson.scenario), network_diagram(lesson.scenario)
    assert diagram.production[-1] < 0.01 * diagram.production.max()
    yield [diagram.vehicles[-1], locked.exited, locked.entered + locked.waiting]

    def kept(beta):
        """The share of its best production that the ring has at the end of the peak."""
        found = network_diagram(tried(lesson.scenario, {"A.beta": beta, "C.beta": beta}))
        return np.interp(1200, found.time_s, found.production) / found.production.max()

    assert kept(0.39) > 0.9 and kept(0.45) < 0.6
    yield [lesson.scenario.controls()["B.alpha"], 0.4]

    _, vehicles, production = network_diagram(load("roundabout"))
    fullest = vehicles.argmax()
    filling = np.interp(400, vehicles[:fullest], production[:fullest])
    emptying = np.interp(400, vehicles[:fullest:-1], production[:fullest:-1])
    yield [400, round(filling, -2), round(emptying, -2)]


def measuring(lesson):
    model, lanes = lesson.scenario.model, [road.lanes for road in lesson.scenario.roads]
    read = simulate_detectors(lesson.scenario, 10)
    flow, speed = read.flow[90], read.speed_kmh[90]  # the queue covers the middle detectors
    density = flow[2] / speed[2] / lanes[0]
    yield [flow[2], speed[2], lanes[0], density, COVERED_LENGTH_M, read.occupancy_percent[90, 2]]

    assert read.flow[:, 0].max() == pytest.approx(4500)
    capacity, critical = agreed(model.saturation_flow, flow[3] / lanes[1]), read.density[90, 3]
    yield [capacity, critical]

    fall, rise = capacity - flow[2] / lanes[0], density - critical
    yield [fall, rise, fall / rise, agreed(model.jam_density, critical + capacity * rise / fall)]

    queued_s = 10 * (read.density[:, 1:3] > 40).argmax(axis=0)
    apart_m = read.detectors[2].at_m - read.detectors[1].at_m
    shock_kmh = (flow[0] - flow[2]) / lanes[0] / (density - read.density[90, 0])
    yield [agreed(3.6 * apart_m / shock_kmh, queued_s[0] - queued_s[1], 0.04), apart_m, shock_kmh]


@pytest.mark.parametrize("path", COURSE, ids=lambda path: path.stem)
def test_every_number_in_an_answer_is_computed(path):
    lesson = read_lesson(path)
    computed = globals()[path.stem.replace("-", "_")](lesson)
    assert len(lesson.text.answers) >= 3
    for answer, values in zip(lesson.text.answers, computed, strict=True):
        assert not NUMBER_IN_WORDS.search(answer), "write it in figures, so that it is checked"
        stated = [text.replace(",", "") for text in NUMBER.findall(answer)]
        assert len(stated) == len(values), f"{answer}\nhas {stated}, against {values}"
        places = [len(text.partition(".")[2]) for text in stated]
        assert stated == [f"{v:.{n}f}" for v, n in zip(values, places, strict=True)], answer


def test_the_course_holds_every_lesson():
    assert len(COURSE) >= 8
    assert set(COURSE) == set((RESOURCES / "lessons").glob("*.md"))
