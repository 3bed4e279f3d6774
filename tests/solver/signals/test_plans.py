import cmath
import math
import random
from itertools import combinations

import pytest

import gsomviewer
from solver.edits.fields import set_roads, set_table
from solver.network.movements import in_conflict, turn_word, used_movements
from solver.signals.lights import Light, phase_lights
from solver.signals.plans import Pattern, default_signal, patterns_for
from tests.support.sketches import drawn

COMPASS = {0: "E", 90: "N", 180: "W", 270: "S"}


def star(*bearings_deg, side="right", rules="street"):
    """Two-way arms that meet at A."""
    ends = (cmath.rect(200, math.radians(bearing)) for bearing in bearings_deg)
    scenario = drawn(*([(0, 0), (end.real, end.imag)] for end in ends), two_way=True)
    return set_table(
        scenario.replace(driving_side=side), "model", junction_rules=rules, speed_kmh=50
    )


def plan(scenario, pattern=Pattern.TWO_PHASE):
    return default_signal(scenario.network, scenario.network.nodes["A"], pattern)


def spelt(scenario, pattern):
    """Each phase's used movements, such as "Wt Wl?": arm, turn, and ? if it is permitted."""
    network, node = scenario.network, scenario.network.nodes["A"]

    def word(movement, light):
        at = complex(*network.nodes[network.roads[movement.road].start].at)
        arm = COMPASS[round(math.degrees(cmath.phase(at))) % 360]
        return arm + turn_word(network, movement)[0] + "?" * (light is Light.PERMITTED)

    used = used_movements(network, node)
    lights = [phase_lights(network, node, phase) for phase in plan(scenario, pattern).phases]
    return [" ".join(sorted(word(m, each[m]) for m in used if m in each)) for each in lights]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (Pattern.TWO_PHASE, ["El? Er Et Wl? Wr Wt", "Nl? Nr Nt Sl? Sr St"]),
        (Pattern.LEADING_TURNS, ["El Wl", "El? Er Et Wl? Wr Wt", "Nl Sl", "Nl? Nr Nt Sl? Sr St"]),
        (Pattern.SPLIT, ["El Er Et", "Wl Wr Wt", "Nl Nr Nt", "Sl Sr St"]),
    ],
)
def test_a_crossroads_on_either_side_of_the_road(pattern, expected):
    assert spelt(star(0, 90, 180, 270), pattern) == expected
    swapped = (phase.translate(str.maketrans("lr", "rl")) for phase in expected)
    mirrored = [" ".join(sorted(phase.split())) for phase in swapped]
    assert spelt(star(0, 90, 180, 270, side="left"), pattern) == mirrored


def test_at_a_side_road_the_main_street_goes_first_and_one_side_of_it_leads():
    scenario = star(270, 0, 180)
    scenario = set_roads(scenario, [road.id for road in scenario.roads[2:]], lanes=2)
    assert spelt(scenario, Pattern.LEADING_TURNS) == ["El Et", "El? Et Wr Wt", "Sl Sr"]


def test_greens_end_in_amber_and_all_red_and_faster_streets_get_longer_ambers():
    scenario = star(0, 90, 180, 270)
    assert [
        (p.duration_s, p.amber_s, p.all_red_s, p.min_green_s) for p in plan(scenario).phases
    ] == [(25, 3, 2, 7)] * 2
    faster = set_table(scenario, "model", speed_kmh=70)
    assert {phase.amber_s for phase in plan(faster).phases} == {5}


@pytest.mark.parametrize(("speed_kmh", "amber_s"), [(30, 3), (51, 4), (60, 4), (61, 5)])
def test_a_phase_has_the_amber_of_its_fastest_approach(speed_kmh, amber_s):
    scenario = star(0, 90, 180, 270)
    road = scenario.network.incoming["A"][0]
    phases = plan(set_roads(scenario, [road.id], speed_kmh=speed_kmh)).phases
    assert {road.id in phase.green: phase.amber_s for phase in phases} == {True: amber_s, False: 3}


def test_a_crossing_has_one_green_and_a_red():
    scenario = star(0, 180)
    assert spelt(scenario, Pattern.SPLIT) == ["Et Wt", ""]
    assert patterns_for(scenario.network, scenario.network.nodes["A"]) == [Pattern.TWO_PHASE]


def test_the_papers_rules_keep_whole_roads_and_all_red_phases():
    phases = plan(star(0, 90, 180, 270, rules="paper")).phases
    assert [(len(p.green), p.permitted, p.length_s) for p in phases] == [
        (2, (), 27),
        (0, (), 3),
    ] * 2
    network = gsomviewer.load("merge").network
    signal = default_signal(network, network.nodes["J"], Pattern.SPLIT, paper_clearance_s=0)
    assert [(p.green, p.length_s) for p in signal.phases] == [(("1",), 30), (("2",), 30)]


@pytest.mark.parametrize("seed", range(12))
def test_any_junction_serves_every_movement_and_protects_no_conflict(seed):
    rng = random.Random(seed)
    bearings = rng.sample(range(0, 360, 15), rng.randint(3, 6))
    scenario = star(*bearings, side=rng.choice(["left", "right"]))
    network, node = scenario.network, scenario.network.nodes["A"]
    used = used_movements(network, node)
    for pattern in Pattern:
        lights = [phase_lights(network, node, phase) for phase in plan(scenario, pattern).phases]
        assert set(used) <= set().union(*lights)
        for each in lights:
            protected = [movement for movement in used if each.get(movement) is Light.GREEN]
            assert not any(in_conflict(network, *pair) for pair in combinations(protected, 2))
