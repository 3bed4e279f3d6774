from itertools import combinations, product

import numpy as np
import pytest

from solver.edits import templates
from solver.retiming import coordination
from solver.retiming.coordination import CycleSurvey
from solver.retiming.neighbours import Neighbours
from solver.retiming.request import Request
from solver.signals.controllers import controllers
from tests.support.arterials import arterial


def parts_of(scenario, **options):
    rules = Request(scenario, **options).rules
    return rules, Neighbours(scenario, controllers(scenario.network))


def at_cycles(rules, *cycles_s):
    return tuple(r.with_cycle(r.present, s) for r, s in zip(rules, cycles_s, strict=True))


def test_roads_belong_to_the_signal_ahead_and_join_neighbours():
    scenario = arterial((0, 0, 0))
    neighbours, ids = parts_of(scenario)[1], [road.id for road in scenario.roads]
    owners = dict(zip(ids, neighbours.owners, strict=True))
    assert [owners[id] for id in ("e0", "e1", "w1", "in3", "out3")] == [0, 1, 0, 2, 2]
    links = {pair: [ids[number] for number in roads] for pair, roads in neighbours.links.items()}
    assert links == {(0, 1): ["e1", "w1"], (1, 2): ["e2", "w2"]}
    assert neighbours.fill_s == pytest.approx(120)


def test_a_large_grid_needs_few_sets_of_signals_far_apart():
    neighbours = parts_of(templates.grid(7, 7))[1]
    classes = neighbours.far_apart(range(49))
    assert len(classes) <= 7 and sorted(p for each in classes for p in each) == list(range(49))
    pairs = (pair for members in classes for pair in combinations(members, 2))
    assert all(neighbours.around(a).isdisjoint(neighbours.around(b)) for a, b in pairs)


@pytest.mark.parametrize("cycles_s", [(60, 60, 60), (120, 60, 120)])
def test_probes_find_the_best_differences_and_a_locked_signal_stays(cycles_s):
    rules, neighbours = parts_of(arterial((0, 7, 0)), locked=["J2"])
    plan, best_s = at_cycles(rules, *cycles_s), {(0, 1): 20, (1, 2): 45}
    probes = coordination.offset_probes(rules, neighbours, plan)
    costs = np.zeros((len(probes), len(neighbours.owners)))
    for (row, probe), (a, b) in product(enumerate(probes), best_s):
        off_s = probe[b].offset_s - probe[a].offset_s - best_s[a, b]
        costs[row, neighbours.links[a, b][0]] = 5 - np.cos(2 * np.pi * off_s / 60)
    tied = coordination.tied_pairs(rules, neighbours, plan)
    curves = coordination.offset_curves(tied, neighbours, probes, costs)
    tuned = coordination.with_best_offsets(rules, plan, curves, seed=0)
    assert [timing.offset_s % 60 for timing in tuned] == [47, 7, 52]
    assert list(coordination.benefits_of(tuned, curves).values()) == pytest.approx([1, 1], abs=0.05)


@pytest.mark.parametrize(("benefit", "last_s"), [(1, 38), (10, 42), (100, 84)])
def test_a_quiet_signal_goes_alone_or_on_a_half_cycle_or_shares_as_the_tie_is_worth(
    benefit, last_s
):
    rules, neighbours = parts_of(arterial((0, 0, 0)))
    costs = {38: (900, 900, 10), 42: (800, 800, 12), 84: (100, 100, 30)}
    surveys = [
        CycleSurvey(at_cycles(rules, s, s, s), np.array(each, float), {(0, 1): 20, (1, 2): benefit})
        for s, each in costs.items()
    ]
    best = coordination.cycle_choices(rules, neighbours, surveys)[0]
    assert [list(costs)[survey] for survey in best] == [84, 84, last_s]
