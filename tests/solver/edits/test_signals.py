import pytest

from solver.edits import signals
from solver.edits.fields import set_node
from solver.errors import InputError
from solver.schema import Phase
from solver.signals import timing
from solver.signals.lights import Light
from solver.signals.plans import Pattern
from tests.support.sketches import (
    cross,
    drawn,
    greens,
    lights,
    movement,
    paper_blank,
    road_id,
    with_event,
)


@pytest.fixture
def paper():
    return signals.add_signals(cross(paper_blank()), ["C"])


@pytest.fixture
def street():
    return signals.add_signals(cross(), ["C"])


def signal_of(scenario, id="C"):
    return scenario.network.nodes[id].signal


def test_facing_approaches_share_a_green(paper):
    assert greens(paper, "C") == ["AB", "", "DE", ""]
    assert signal_of(paper).cycle_s == 60


def test_a_signal_on_one_road_has_a_red_which_a_second_road_takes_over():
    scenario = signals.add_signals(
        drawn([(-99, 0), (0, 0)], [(0, 0), (99, 0)], onto=paper_blank()), ["B"]
    )
    assert [phase.duration_s for phase in signal_of(scenario, "B").phases] == [27, 27]
    scenario = drawn([(0, 99), (0, 0)], onto=scenario)
    assert [phase.duration_s for phase in signal_of(scenario, "B").phases] == [27, 3, 27, 3]
    with pytest.raises(InputError, match="No road ends at A"):
        signals.add_signals(scenario, ["A"])


def test_events_follow_their_phases(paper):
    scenario = with_event(paper, {"C.phase1": 11, "C.phase3": 33, "C.offset": 5})
    later = signals.neighbour(signal_of(scenario), 0, 1)
    scenario = signals.swap_phases(scenario, "C", 0, later)
    assert greens(scenario, "C") == ["DE", "", "AB", ""]
    assert scenario.events[0].set == {"C.phase3": 11, "C.phase1": 33, "C.offset": 5}
    scenario = signals.set_clearance(scenario, "C", 0)
    assert scenario.events[0].set == {"C.phase2": 11, "C.phase1": 33, "C.offset": 5}
    scenario = signals.remove_phase(scenario, "C", 0)
    assert scenario.events[0].set == {"C.phase1": 11, "C.offset": 5}
    assert signals.remove_signal(scenario, "C").events == ()
    with pytest.raises(InputError, match="needs a phase"):
        signals.remove_phase(scenario, "C", 0)


def test_a_new_phase_serves_whoever_had_no_green(paper):
    scenario = signals.toggle_green(paper, "C", 2, road_id(paper, "EC"))
    assert greens(signals.add_phase(scenario, "C"), "C") == ["AB", "", "D", "", "E", ""]


def test_with_the_cycle_locked_the_other_green_gives_way(paper):
    assert timing.keeping_cycle(signal_of(paper), 0, 40) == [40, 3, 14, 3]
    assert timing.keeping_cycle(signal_of(paper), 2, 99) == [0, 3, 54, 3]
    assert timing.with_edge_moved(signal_of(paper), 1, -7) == [20, 3, 34, 3]


def test_a_new_cycle_keeps_the_clearance_times(paper):
    assert timing.durations_s(timing.with_cycle(signal_of(paper), 90)) == [42, 3, 42, 3]
    with pytest.raises(InputError, match="6 s of clearance"):
        timing.with_cycle(signal_of(paper), 6)


def test_a_crossing_becomes_a_junction_whose_new_turns_give_way():
    street = drawn([(-200, 0), (0, 0)], [(0, 0), (200, 0)], two_way=True)
    scenario = with_event(signals.add_signals(street, ["B"]), {"B.phase1": 33, "B.phase2": 9})
    assert lights(scenario, "B") == ["ABC CBA", ""]
    scenario = drawn([(0, 0), (0, 200)], two_way=True, onto=scenario)
    assert lights(scenario, "B") == ["ABC ABD? CBA CBD", "DBA DBC"]
    scenario = drawn([(0, 0), (0, -200)], two_way=True, onto=scenario)
    assert lights(scenario, "B") == ["ABC ABD? ABE CBA CBD CBE?", "DBA DBC? DBE EBA? EBC EBD"]
    assert [phase.amber_s for phase in signal_of(scenario, "B").phases] == [3, 3]
    assert scenario.events[0].set == {"B.phase1": 33}


def test_a_pattern_keeps_the_offset_and_the_events_of_the_greens_that_stay(street):
    scenario = with_event(street.with_controls({"C.offset": 9}), {"C.phase2": 31})
    leading = signals.use_pattern(scenario, "C", Pattern.LEADING_TURNS)
    assert lights(leading)[::2] == ["ACE BCD", "DCA ECB"]
    assert (signal_of(leading).offset_s, leading.events[0].set) == (9, {"C.phase4": 31})
    assert signals.pattern_of(leading.network, leading.network.nodes["C"]) is Pattern.LEADING_TURNS
    assert signals.use_pattern(leading, "C", Pattern.SPLIT).events == ()


def test_a_movement_goes_through_its_lights_and_back_to_the_same_plan(street):
    left = movement(street, "ACE")
    protected = signals.set_light(street, "C", 0, left, Light.GREEN)
    red = signals.set_light(protected, "C", 0, left, Light.RED)
    assert lights(protected)[0] == "ACB ACD ACE BCA BCD? BCE"
    assert lights(red)[0] == "ACB ACD BCA BCD? BCE"
    assert signals.pattern_of(red.network, red.network.nodes["C"]) is None
    assert signals.set_light(red, "C", 0, left, Light.PERMITTED) == street
    assert lights(signals.add_phase(red, "C"))[2] == "ACE"


def test_a_phase_whose_used_movements_are_all_red_is_clearance_time(street):
    for path in ("ACB", "ACD", "ACE", "BCA", "BCD", "BCE"):
        street = signals.set_light(street, "C", 0, movement(street, path), Light.RED)
    assert signal_of(street).phases[0].is_clearance


def test_a_whole_road_goes_red_and_comes_back_with_its_turn_permitted(street):
    id = road_id(street, "AC")
    red = signals.toggle_green(street, "C", 0, id)
    assert lights(red)[0] == "BCA BCD? BCE"
    assert lights(signals.toggle_green(red, "C", 0, id)) == lights(street)


def test_changing_sides_permits_the_other_turns_and_keeps_the_timing(street):
    changed = signals.set_driving_side(street.with_controls({"C.phase1": 31}), "left")
    assert lights(changed)[0] == "ACB ACD? ACE BCA BCD BCE?"
    assert timing.durations_s(signal_of(changed)) == [31, 25]


def test_a_removed_green_takes_its_fixed_phases_and_no_other(street):
    one, two = signal_of(street).phases
    change, walk = one.replace(duration_s=2, fixed=True), Phase(duration_s=12)
    signal = {"phases": [one, change, two, walk], "source_id": "tl"}
    scenario = set_node(street, "C", signal=signal)
    assert signal_of(signals.remove_phase(scenario, "C", 0)).phases == (two, walk)
    assert signal_of(signals.remove_phase(scenario, "C", 2)).phases == (one, change, walk)
    assert signal_of(signals.remove_phase(scenario, "C", 2)).source_id == "tl"
