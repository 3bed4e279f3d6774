import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.retiming.timings import TimingRules
from solver.schema import Controller, Phase, Signal


def rules_of(*phases, cycles_s=(30, 150), locked=(), source_id=None, **options):
    signal = Signal(phases=phases, offset_s=-17.5, source_id=source_id)
    return TimingRules(Controller(nodes=("J",), stages=signal), cycles_s, locked, **options)


def green(duration_s, name="a", **keys):
    return Phase(green=(name,), duration_s=duration_s, **{"amber_s": 3} | keys)


PHASES = st.builds(
    Phase,
    green=st.sampled_from([(), ("a",), ("b",), ("c",)]),
    duration_s=st.integers(1, 60).map(float),
    amber_s=st.sampled_from([0.0, 3.0]),
    all_red_s=st.sampled_from([0.0, 2.0]),
    min_green_s=st.sampled_from([None, 7.0, 11.5]),
    fixed=st.sampled_from([False, False, False, True]),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(PHASES, min_size=1, max_size=5), st.sets(st.integers(0, 4)), st.integers(0, 200))
def test_every_move_keeps_a_plan_safe_and_buildable(phases, locked, cycle_s):
    rules = rules_of(*phases, locked=locked, cycles_s=(40, 120))
    if not rules.can_be_met:
        return
    start = rules.with_cycle(rules.present, cycle_s)
    kinds = (rules.split_moves, rules.cycle_moves, rules.offset_moves)
    for timing in [start, *(each for moves in kinds for each in moves(start, 6))]:
        length_s = sum(timing.durations_s) + sum(p.amber_s + p.all_red_s for p in phases)
        assert 40 <= length_s <= 120 and 0 <= timing.offset_s < length_s
        assert all(seconds % 1 == 0 for seconds in (*timing.durations_s, timing.offset_s))
        for index, (phase, seconds) in enumerate(zip(phases, timing.durations_s, strict=True)):
            if phase.fixed or not phase.green or index in locked:
                assert seconds == phase.duration_s
            else:
                assert seconds >= (phase.min_green_s or 5)


def test_greens_stretch_alike_but_for_those_at_their_minimum():
    rules = rules_of(green(30), green(5, "b"), green(15, "c"))
    assert rules.with_cycle(rules.present, 104).durations_s == (60, 5, 30)
    assert rules.with_cycle(rules.present, 0).durations_s == (11, 5, 5)


def test_a_short_green_stays_only_if_its_source_gave_it():
    phases = (green(30), green(2, "b"), green(20, "c"))
    for source_id, expected_s in (("7", 2), (None, 5)):
        rules = rules_of(*phases, source_id=source_id)
        assert rules.with_cycle(rules.present, 90).durations_s[1] == expected_s
        assert rules.is_safe(rules.present) == bool(source_id)


@pytest.mark.parametrize(("is_alone", "greens_s"), [(True, 54), (False, 53.5)])
def test_half_a_second_of_amber_goes_to_the_cycle_unless_that_is_shared(is_alone, greens_s):
    rules = rules_of(green(30, amber_s=3.5), green(20, "b"), is_alone=is_alone)
    assert sum(rules.with_cycle(rules.present, 60.2).durations_s) == greens_s


def test_a_crossing_keeps_its_red_and_never_gets_a_longer_cycle():
    rules = rules_of(green(40), Phase(duration_s=15))
    assert rules.with_cycle(rules.present, 150).durations_s == (40, 15)
    assert rules.with_cycle(rules.present, 40).durations_s == (22, 15)
