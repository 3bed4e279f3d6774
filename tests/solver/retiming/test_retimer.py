import pickle
from collections import defaultdict
from itertools import product

import numpy as np
import pytest

import gsomviewer
from solver.analysis.green_bands import corridors, green_bands
from solver.errors import InputError
from solver.progress import Cancelled, ProgressToken
from solver.retiming.request import Request
from solver.retiming.results import could_be_chance, objection
from solver.retiming.retimer import Retimer
from solver.retiming.timings import timed_nodes
from solver.retiming.trials import RandomTrial, SteadyTrial, TrialEvaluator, TrialOutcome
from tests.support.arterials import arterial
from tests.support.controllers import on_one_controller
from tests.support.counts import counted_crossroads


def signal(retiming, id="J1"):
    return retiming.scenario.network.nodes[id].signal


def greens_s(retiming, id="J1"):
    return [phase.duration_s for phase in signal(retiming, id).phases]


def by_the_minute(flow, minutes):
    """Counts that are fine enough to show that a flow has no surges."""
    return [(60 * minute, flow + minute % 2) for minute in range(minutes)]


def test_without_surges_a_lone_junction_is_timed_much_as_webster_would():
    main, side = by_the_minute(900, 30), by_the_minute(360, 30)
    found = gsomviewer.retime(arterial(main=main, side=side, greens_s=(40, 40), duration_s=1800))
    # Flow ratios of 0.5 and 0.2 with 6 s lost give him 47 s, shared 2.5 to 1.
    main_s, side_s = greens_s(found)
    assert found.is_changed and 30 <= signal(found).cycle_s <= 65
    assert 1.9 < main_s / side_s < 3.1


def test_with_surges_a_lone_junction_gets_the_longer_cycle_that_they_need():
    def delay_s(main_s, side_s):
        """By the manual's formulas, with 5 % more traffic and four times the variance."""
        cycle_s, total_s = main_s + side_s + 6, 0.0
        for flow, green_s in ((945, main_s), (945, main_s), (378, side_s)):
            share = green_s / cycle_s
            x, capacity = flow / (1800 * share), 1800 * share
            total_s += flow * 0.5 * cycle_s * (1 - share) ** 2 / (1 - min(x, 1) * share)
            total_s += flow * 450 * (x - 1 + np.sqrt((x - 1) ** 2 + 4 * 4 * x / (capacity / 2)))
        return total_s

    found = gsomviewer.retime(arterial(main=900, side=360, greens_s=(40, 40), duration_s=1800))
    main_s, side_s = greens_s(found)
    best_s = min(product(range(20, 100), range(7, 45)), key=lambda pair: delay_s(*pair))
    assert found.is_changed and delay_s(main_s, side_s) < 1.05 * delay_s(*best_s)
    assert 47 < signal(found).cycle_s <= sum(best_s) + 6
    assert 1.9 < main_s / side_s < 3.1
    assert found.given.gain("delay_hours") > 0.5
    assert found.busier.after.vehicles == pytest.approx(1.1 * found.given.after.vehicles)
    again = gsomviewer.retime(found.scenario)
    assert again.scenario == found.scenario and not again.is_changed
    assert "clearly better" in again.summary and again.given.before == again.given.after


def test_the_winner_is_judged_on_random_demands_that_did_not_choose_it(monkeypatch):
    progress, run_trial = ProgressToken(), TrialEvaluator.__call__
    trials = defaultdict(list)  # by the stage of the retiming

    def record(evaluator, trial, plans, check):
        if isinstance(trial, RandomTrial):
            trials[progress.doing].append(trial)
        return run_trial(evaluator, trial, plans, check)

    monkeypatch.setattr(TrialEvaluator, "__call__", record)
    Retimer(Request(arterial(duration_s=300), seed=7)).run(workers=1, progress=progress)
    choosing, judging = trials.values()
    assert sorted(trial.scale for trial in judging) == [1.0] * 6 + [1.1] * 6
    seeds = [trial.seed for trial in choosing + judging]
    assert len(set(seeds)) == len(seeds)
    assert all(7 in seed for seed in seeds)


def test_a_side_road_gets_more_than_its_mean_need():
    found = gsomviewer.retime(arterial(main=1000, side=180, greens_s=(20, 20), duration_s=3600))
    assert greens_s(found)[1] / signal(found).cycle_s * 1800 > 1.25 * 180


@pytest.mark.parametrize(("side", "dispersion"), [(by_the_minute(600, 60), 1), (600, 4)])
def test_steady_costs_are_the_uniform_and_overflow_delays_of_the_manual(side, dispersion):
    scenario = arterial(main=0, side=side, duration_s=3600)
    (rules,) = Request(scenario).rules
    trial = SteadyTrial("delay_hours", 1.0, 200.0, 360.0)
    (costs,) = TrialEvaluator(scenario)(trial, [(rules.present,)])
    x, capacity = 600 / 810, 810
    uniform_s = 0.5 * 60 * 0.55**2 / (1 - x * 0.45)
    overflow_s = 900 * (x - 1 + np.sqrt((x - 1) ** 2 + dispersion * 4 * x / capacity))
    assert costs.sum() / 600 == pytest.approx(uniform_s + overflow_s, rel=0.05)


def test_a_corridor_gets_a_wave_both_ways_and_the_same_on_any_pool():
    scenario = arterial((0, 0, 0), block_s=24, main=700)
    found, other = (gsomviewer.retime(scenario, max_cycle_s=60, workers=n) for n in (1, 2))
    assert found.as_dict() == other.as_dict()
    bands = green_bands(found.scenario, corridors(scenario)[0])
    assert all(band.width_s > 0.4 * band.period_s for band in bands)
    assert signal(found).offset_s == 0


def test_a_runner_sent_to_a_cluster_gives_the_same_numbers():
    scenario = arterial((0, 9), main=[(0, 500), (300, 700.1)])
    plans = [tuple(each.present for each in Request(scenario).rules)]
    runner = TrialEvaluator(scenario)
    twin = pickle.loads(pickle.dumps(runner))
    for trial in (SteadyTrial("co2_g", 1.1, 100.0, 300.0), RandomTrial(1.0, (3,))):
        assert np.array_equal(twin(trial, plans), runner(trial, plans))


def test_locks_hold_and_one_controller_keeps_one_timing():
    scenario = arterial((3.5, 0, 0, 0), main=800, side=100, greens_s=(20, 34), duration_s=600)
    scenario = on_one_controller(scenario, "J3", "J4")
    found = gsomviewer.retime(
        scenario, signals=["J2", "J4"], locked="J2.phase2", min_cycle_s=56, max_cycle_s=70
    )
    assert signal(found) == scenario.network.nodes["J1"].signal
    assert greens_s(found, "J2")[1] == 34 != greens_s(found, "J3")[1]
    assert greens_s(found, "J3") == greens_s(found, "J4")
    assert signal(found, "J3").offset_s == signal(found, "J4").offset_s
    assert all(56 <= change.after.cycle_s <= 70 for change in found.signals)


@pytest.mark.parametrize("objective", ["nox_g", "co2_g"])
def test_emissions_are_not_cut_by_keeping_vehicles_out(objective):
    scenario = arterial(main=900, side=360, greens_s=(50, 50), duration_s=1200)
    found = gsomviewer.retime(scenario, objective=objective)
    assert found.given.gain(objective) > 0.015
    assert found.given.after.arrived >= found.given.before.arrived


def test_a_plan_outside_the_bounds_goes_even_if_it_is_better():
    found = gsomviewer.retime(arterial(main=400), min_cycle_s=120)
    assert signal(found).cycle_s == 120 and "cannot be kept" in found.summary


def test_the_gain_on_an_overloaded_network_comes_with_a_warning():
    scenario = arterial((0, 0), main=1100, side=100, duration_s=1500)
    found = gsomviewer.retime(scenario, min_cycle_s=60, max_cycle_s=60)
    assert found.is_changed and "Queues keep growing" in found.notes[0]


def test_with_no_traffic_the_plan_is_kept():
    assert not gsomviewer.retime(arterial((0, 5), main=0, side=0, duration_s=60)).is_changed


def test_a_signal_with_recorded_changes_stays_and_is_named():
    events = [{"time_s": 90, "set": {"J1.phase1": 40, "W.inflow": 800}}]
    scenario = arterial((0, 0), side=100, duration_s=400).replace(events=events)
    found = gsomviewer.retime(scenario, max_cycle_s=60)
    assert (signal(found), found.scenario.events) == (scenario.nodes[2].signal, scenario.events)
    assert found.notes == ("J1 stays as it is, because changes to it are recorded.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_cycle_s": 10, "max_cycle_s": 15}, "No plan for J1 .* 10 to 15 s.* take 16 s"),
        ({"locked": ["J1.phase1", "J1.phase2"], "max_cycle_s": 50}, "fixed or locked.* 60 s"),
        ({"min_cycle_s": 40.2, "max_cycle_s": 40.8}, "in whole seconds"),
        ({"min_cycle_s": 90, "max_cycle_s": 60}, "is above the longest"),
        ({"max_cycle_s": float("nan")}, "must be from 10 to 360 s"),
        ({"locked": ["J1"]}, "No signal is left"),
        ({"locked": ["J1.offset"]}, "cannot be locked"),
        ({"locked": ["J1.phase9"]}, "no control"),
        ({"signals": ["W"]}, 'no signal at "W"'),
        ({"objective": "F"}, "is not one of"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        gsomviewer.retime(arterial(), **options)


def test_cancelling_stops_it():
    progress = ProgressToken(cancel_when=lambda: bool(progress.share))
    with pytest.raises(Cancelled):
        Retimer(Request(arterial((0, 0)))).run(progress=progress)
    assert 0 < progress.share < 0.5


@pytest.mark.parametrize(
    ("after", "busier_after", "arrived", "reason"),
    [
        ((80, 81, 82), 90, 1000, ""),
        ((97, 97, 97), 90, 1000, "too little"),
        ((60, 100, 110), 90, 1000, "could be chance"),
        ((80, 81, 82), 101, 1000, "worse with 10 % more"),
        ((80, 81, 82), 90, 990, "fewer vehicles"),
    ],
)
def test_only_a_sure_gain_is_clearly_better(after, busier_after, arrived, reason):
    before = TrialOutcome(100, 1, 1, 1000, 1000)
    given = [(before, TrialOutcome(hours, 1, 1, 1000, arrived)) for hours in after]
    found = objection(
        "delay_hours", given, [(before, before._replace(delay_hours=busier_after))], 1
    )
    assert reason in found and bool(found) == bool(reason)


def test_of_cycles_that_cost_about_the_same_the_shorter_is_taken():
    found = gsomviewer.retime(counted_crossroads())

    def delay_s(main_s, side_s):
        """By the manual's formulas, for the through and right lanes."""
        cycle_s, total_s = main_s + side_s + 26, 0.0
        for flow, green_s in ((580, main_s), (493, main_s), (200, side_s), (182, side_s)):
            share = green_s / cycle_s
            x = flow / (1760 * share)
            total_s += flow * 0.5 * cycle_s * (1 - share) ** 2 / (1 - min(x, 1) * share)
            total_s += flow * 900 * (x - 1 + np.sqrt((x - 1) ** 2 + 4 * x * x / flow))
        return total_s

    least_s = min(delay_s(main_s, side_s) for main_s in range(20, 90) for side_s in range(7, 40))
    assert delay_s(*greens_s(found)[1::2]) < 1.03 * least_s and signal(found).cycle_s <= 100


def test_a_plan_that_costs_more_under_steady_demand_is_not_clearly_better():
    pairs = [
        (TrialOutcome(100, 1, 1, 1000, 1000), TrialOutcome(h, 1, 1, 1000, 1000))
        for h in (80, 81, 82)
    ]
    assert "room for surges" in objection("delay_hours", pairs, pairs, steady_saving=-1)


def test_a_gain_within_two_standard_errors_could_be_chance():
    # The standard error of two values is half their difference, here 1.
    assert could_be_chance([0.9, 2.9]) and not could_be_chance([1.1, 3.1])


def test_an_overloaded_network_gets_no_cycle_above_two_minutes():
    scenario = arterial((0, 0), main=1300, side=700, duration_s=1500)
    found = gsomviewer.retime(scenario, min_cycle_s=110)
    assert all(110 <= change.after.cycle_s <= 120 for change in found.signals)


def test_a_growing_queue_costs_its_mean_over_the_whole_period():
    scenario = arterial(main=0, side=1200, duration_s=3600)
    (rules,) = Request(scenario).rules
    trial = SteadyTrial("delay_hours", 1.0, 200.0, 360.0)
    (costs,) = TrialEvaluator(scenario)(trial, [(rules.present,)])
    x = 1200 / 810
    uniform_s = 0.5 * 33
    random_s = 900 * (np.sqrt((x - 1) ** 2 + 4 * 4 * x / 810) - (x - 1))
    # The queue grows to 390 vehicles in the hour, so its mean is half of that.
    expected_s = 810 * uniform_s + 1200 * random_s + 3600 * 390 / 2
    assert costs.sum() == pytest.approx(expected_s, rel=0.05)


def test_a_trial_can_start_a_signal_later():
    scenario = arterial((5,))
    (rules,) = Request(scenario).rules
    (node,) = timed_nodes(scenario, rules.controller, rules.present, later_s=12)
    assert node.signal.offset_s == 17
