import random
from pathlib import Path

import pytest

from gsomviewer.formats.network_import import import_network
from solver.network.movements import Movement
from solver.network.right_of_way import right_of_way
from solver.signals.lights import Light, lights_at
from tests.support.sumo_files import CONNECTIONS, PHASES, net_text, program

FAULTS = Path(__file__).parent / "faults"
SHOWN = {"G": Light.GREEN, "g": Light.PERMITTED, "y": Light.AMBER, "r": Light.RED, "u": Light.RED}


def times(signal):
    return [(p.duration_s, p.amber_s, p.all_red_s, p.fixed) for p in signal.phases]


def foes(scenario, node_id):
    network, node = scenario.network, scenario.network.nodes[node_id]
    rules = right_of_way(network, node)
    return {m.name: {foe.name for foe in rules[m].to} for m in rules if m.name in node.give_way}


def random_phases(rng):
    """Greens with changes between them, which are regular or else anything at all."""
    greens = ["G" + "".join(rng.choices("Ggrr", k=5)) for _ in range(rng.randint(2, 4))]
    greens = ["".join(rng.sample(green, 6)) for green in greens]
    phases = []
    for green, after in zip(greens, [*greens[1:], greens[0]], strict=True):
        phases.append((rng.randint(1, 20), green))
        for stopping in rng.choice(["y", "yr", "yyr", "r", ""]):
            pairs = zip(green, after, strict=True)
            state = [
                a if a == "r" or (b != "r" and rng.random() < 0.9) else stopping for a, b in pairs
            ]
            ended = [i for i, old in enumerate(phases[-1][1]) if old == "r"]
            state = ["r" if i in ended and each == "y" else each for i, each in enumerate(state)]
            phases.append((rng.randint(1, 4), "".join(state)))
    start = rng.randrange(len(phases))
    return phases[start:] + phases[:start]


def test_every_movement_shows_sumos_light_at_every_second(import_sumo):
    for seed in range(25):
        rng = random.Random(seed)
        phases, offset_s, begin_s = random_phases(rng), rng.randint(-99, 99), rng.randint(0, 999)
        scenario = import_sumo(
            additional=program(phases, f'programID="1" offset="{offset_s}"'),
            options=f'<begin value="{begin_s}"/>',
        )
        network = scenario.network
        states = [state for seconds, state in phases for _ in range(seconds)]
        for second in range(len(states)):
            shown = lights_at(network, network.nodes["C"], second + 0.5)
            ours = [shown[Movement(start, end)] for start, _, end, _ in CONNECTIONS[:6]]
            theirs = states[(begin_s + second - offset_s) % len(states)]
            assert ours == [SHOWN[letter] for letter in theirs], (seed, second)


def test_plain_changes_become_amber_and_all_red(import_sumo):
    signal = import_sumo().network.nodes["C"].signal
    assert times(signal) == [(30, 3, 2, False), (20, 5, 0, False)]
    assert (signal.source_id, signal.phases[0].permitted) == ("T", ("WC>CN",))


def test_any_other_change_is_a_fixed_phase(import_sumo):
    phases = [
        (30, "GGgGrr"),
        (3, "yygyrr"),
        (6, "GGGrrr"),
        (3, "yyyrrr"),
        (2, "rrrruu"),
        *PHASES[3:],
    ]
    signal = import_sumo(net=net_text(program(phases))).network.nodes["C"].signal
    assert times(signal) == [
        (30, 0, 0, False),
        (3, 0, 0, True),
        (6, 3, 2, False),
        (20, 5, 0, False),
    ]


def test_minimum_greens(import_sumo):
    phases = [(30, "GGgGrr", 'minDur="12"'), (20, "GGGrrr", 'minDur="2"'), (3, "rrrrGG")]
    signal = import_sumo(net=net_text(program(phases))).network.nodes["C"].signal
    assert [phase.min_green_s for phase in signal.phases] == [12, 5, 3]


def test_a_later_file_may_set_just_the_offset(import_sumo):
    scenario = import_sumo(additional='<tlLogic id="T" programID="0" offset="0:01:20"/>')
    assert scenario.network.nodes["C"].signal.offset_s == 20


def test_the_side_road_nine_metres_from_the_signal_is_not_under_it(import_sumo):
    scenario = import_sumo()
    side = scenario.network.nodes["D"]
    assert (side.signal, side.minor) == (None, ("YD",))
    assert foes(scenario, "D") == {"YD>DE": {"CD>DE"}, "YD>DC": {"CD>DE", "ED>DC"}}
    assert foes(scenario, "C") == {"WC>CN": {"DC>CW"}}


def test_lanes_and_turning_speeds(import_sumo):
    network = import_sumo().network
    assert [set(group.to) for group in network.roads["WC"].lane_groups] == [{"CN"}, {"CD", "CS"}]
    factors = network.nodes["C"].turning_factors
    assert (factors["WC>CD"], factors["WC>CS"]) == (1, pytest.approx(1.3, abs=0.1))
    assert network.length_m(network.roads["CS"]) == 210


def test_lanes_count_from_the_kerb_on_the_left_too(import_sumo):
    network = import_sumo(net=net_text().replace("<net ", '<net lefthand="true" ')).network
    assert [set(group.to) for group in network.roads["WC"].lane_groups] == [{"CD", "CS"}, {"CN"}]


def test_an_offset_that_is_missing_or_begin_is_zero():
    for name in ("offset-begin", "sumo-no-offset"):
        scenario = import_network(FAULTS / f"{name}.net.xml")
        assert [node.signal.offset_s for node in scenario.nodes if node.signal] == [0]


def test_next_skips_a_phase():
    assert import_network(FAULTS / "sumo-next.net.xml").network.nodes["C"].signal.cycle_s == 40


def test_a_turn_on_red_gives_way():
    scenario = import_network(FAULTS / "sumo-right-on-red.net.xml")
    network, turn = scenario.network, Movement("SC", "CE")
    lights = [lights_at(network, network.nodes["C"], second + 0.5)[turn] for second in range(90)]
    assert lights == [Light.GREEN] * 42 + [Light.AMBER] * 3 + [Light.PERMITTED] * 45
    assert foes(scenario, "C") == {"SC>CE": {"WC>CE"}}
    assert network.nodes["C"].give_way["SC>CE"].follow_up_s > 5  # each driver stops first


@pytest.mark.parametrize("name", ["sumo-free-right-turn", "sumo-blinking"])
def test_the_major_road_keeps_its_right_of_way(name):
    scenario = import_network(FAULTS / f"{name}.net.xml")
    assert scenario.network.nodes["C"].signal is None
    rules = foes(scenario, "C")
    assert rules["SC>CN"] == {"WC>CE", "WC>CN"}
    assert not any(name.startswith("WC") for name in rules)
