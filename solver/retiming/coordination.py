"""Which signals should share a cycle, and their offsets, from a few runs at each cycle.

The cost of the roads between two neighbours depends mostly on the difference of their offsets, as
in the combination method. A few probing runs give that curve for all pairs at once. Cycles and
offsets are then chosen on the curves alone, which costs no runs however many signals there are.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.retiming.neighbours import Neighbours
from solver.retiming.timings import NetworkTiming, TimingRules

NeighbourPair = tuple[int, int]

# About 12 % apart, and each from 60 s up is twice another.
_CYCLES_S = (30, 34, 38, 42, 48, 54, 60, 68, 76, 84, 96, 108, 120, 136, 150)
_MAX_OWN_CYCLES = 4
# The probes are a prime number, so that any two colours meet at every difference.
_PRIMES = (7, 11, 13, 17, 19, 23)
_HARMONICS = (1, 2)
_CHAINS, _SWEEPS = 12, 16
# On a half cycle, only every other green can be timed for the neighbour's platoon.
_HALF_CYCLE_BENEFIT = 0.5


class CycleSurvey(NamedTuple):
    """What was found with every signal as near to one cycle as it may be."""

    plan: NetworkTiming
    costs: Floats  # of each controller's roads, with offsets left to chance
    benefits: dict[
        NeighbourPair, float
    ]  # of the offsets chosen, to the roads between two neighbours


def cycles_to_survey(rules: Sequence[TimingRules]) -> list[float]:
    """Return a ladder of cycles, with the commonest present ones and each signal's own limits."""
    free = [each for each in rules if not each.is_locked]
    ladder = {*_CYCLES_S, *(_CYCLES_S[-1] * 1.12**power // 2 * 2 for power in range(1, 9))}
    ladder |= {10, 14, 20, 24}
    low_s, high_s = min(r.shortest_s for r in free), max(r.longest_s for r in free)
    wanted = {low_s, high_s, *(cycle_s for cycle_s in ladder if low_s < cycle_s < high_s)}
    for cycle_s, _ in Counter(r.cycle_s(r.present) for r in rules).most_common(_MAX_OWN_CYCLES):
        wanted |= {
            each for each in (cycle_s, cycle_s / 2) if low_s < each < high_s and each % 1 == 0
        }
    return sorted(
        {rules[0].nearest_cycle_s(cycle_s) for cycle_s in wanted} if len(rules) == 1 else wanted
    )


def tied_pairs(
    rules: Sequence[TimingRules], neighbours: Neighbours, plan: NetworkTiming
) -> dict[NeighbourPair, int]:
    """Return the neighbours whose cycles are equal or half, with the shorter cycle of the two."""
    cycles_s = [each.cycle_s(timing) for each, timing in zip(rules, plan, strict=True)]
    tied = {}
    for pair in neighbours.links:
        shorter_s, longer_s = sorted(cycles_s[place] for place in pair)
        is_fixed_time = not any(rules[place].controller.plan.is_responsive for place in pair)
        if is_fixed_time and longer_s in (shorter_s, 2 * shorter_s) and shorter_s % 1 == 0:
            tied[pair] = int(shorter_s)
    return tied


def offset_probes(
    rules: Sequence[TimingRules], neighbours: Neighbours, plan: NetworkTiming
) -> list[NetworkTiming]:
    """Return plans in which the offsets of any two neighbours go once round their cycle."""
    colours = neighbours.colours()
    count = next((prime for prime in _PRIMES if prime > max(colours)), _PRIMES[-1])
    cycles_s = [each.cycle_s(timing) for each, timing in zip(rules, plan, strict=True)]
    # A signal on a half cycle goes round that of its neighbours.
    rounds_s = [max({s, 2 * s, 4 * s} & set(cycles_s)) for s in cycles_s]
    return [
        tuple(
            timing._replace(offset_s=timing.offset_s + round(colour * probe * round_s / count))
            for timing, colour, round_s in zip(plan, colours, rounds_s, strict=True)
        )
        for probe in range(count)
    ]


def offset_curves(
    tied: Mapping[NeighbourPair, int],
    neighbours: Neighbours,
    probes: Sequence[NetworkTiming],
    costs: Floats,
) -> dict[NeighbourPair, Floats]:
    """Return each pair's cost above its mean, by the seconds that the second starts later."""
    curves = {}
    for (one, other), period_s in tied.items():
        later_s = np.array([plan[other].offset_s - plan[one].offset_s for plan in probes])
        measured = costs[:, neighbours.links[one, other]].sum(axis=1)
        weights = np.linalg.lstsq(_waves(later_s, period_s), measured - measured.mean())[0]
        curves[one, other] = _waves(np.arange(period_s, dtype=float), period_s) @ weights
    return curves


def with_best_offsets(
    rules: Sequence[TimingRules],
    plan: NetworkTiming,
    curves: Mapping[NeighbourPair, Floats],
    seed: int,
) -> NetworkTiming:
    """Return the plan with the offsets that cost least on the curves, by simulated annealing."""
    random = np.random.default_rng(seed)
    offsets = np.tile([round(timing.offset_s) for timing in plan], (_CHAINS, 1))
    # For each controller, each neighbour and the cost by the seconds that it starts after that one.
    towards: list[list[tuple[int, Floats]]] = [[] for _ in plan]
    for (one, other), curve in curves.items():
        towards[other].append((one, curve))
        towards[one].append((other, curve[-np.arange(len(curve))]))
    movable = [place for place, each in enumerate(rules) if towards[place] and not each.is_locked]
    hottest = max((float(np.ptp(curve)) for curve in curves.values()), default=0.0) / 2
    for heat in [*(hottest * np.geomspace(1, 0.005, _SWEEPS)), 0.0, 0.0]:
        for place in movable:
            choices = np.arange(int(rules[place].cycle_s(plan[place])))
            cost = sum(
                curve.take(choices - offsets[:, other, None], mode="wrap")
                for other, curve in towards[place]
            )
            offsets[:, place] = np.argmin(cost - heat * random.gumbel(size=np.shape(cost)), axis=1)
    totals = np.zeros(_CHAINS)
    for (one, other), curve in curves.items():
        totals += curve.take(offsets[:, other] - offsets[:, one], mode="wrap")
    best = offsets[totals.argmin()].tolist()
    return tuple(r.with_offset(t, s) for r, t, s in zip(rules, plan, best, strict=True))


def benefits_of(
    plan: NetworkTiming, curves: Mapping[NeighbourPair, Floats]
) -> dict[NeighbourPair, float]:
    """Return what a plan's offsets save between each pair, against offsets left to chance."""
    return {
        (one, other): -curve[round(plan[other].offset_s - plan[one].offset_s) % len(curve)]
        for (one, other), curve in curves.items()
    }


def cycle_choices(
    rules: Sequence[TimingRules], neighbours: Neighbours, surveys: Sequence[CycleSurvey]
) -> list[tuple[int, ...]]:
    """Return ways to give each controller its timing from one of the surveys, the best first.

    Each starts with all on one cycle. Signals then leave it, alone or with the neighbours that
    they are tied to, wherever their own roads gain more than the ties are worth.
    """
    places, count = range(len(rules)), len(surveys)
    cycles_s = np.array([[rules[p].cycle_s(each.plan[p]) for each in surveys] for p in places])
    own = np.array([each.costs for each in surveys]).T
    # For each pair, the benefit by the survey that each of the two is taken from.
    ties: dict[NeighbourPair, Floats] = {}
    for one, other in neighbours.links:
        found = np.array([max(each.benefits.get((one, other), 0.0), 0.0) for each in surveys])
        first_s, second_s = cycles_s[one][:, None], cycles_s[other][None, :]
        ties[one, other] = np.select(
            [first_s == second_s, 2 * first_s == second_s, first_s == 2 * second_s],
            [
                np.maximum.outer(found, found),
                _HALF_CYCLE_BENEFIT * found[:, None],
                _HALF_CYCLE_BENEFIT * found[None, :],
            ],
            default=0.0,
        )

    def total(choice: Sequence[int]) -> float:
        tied = sum(tie[choice[one], choice[other]] for (one, other), tie in ties.items())
        return float(own[places, choice].sum() - tied)

    def moved(choice: list[int], group: set[int]) -> list[int]:
        """The choice with a whole group on the survey that suits it best."""
        cost = own[sorted(group)].sum(axis=0)
        for place in sorted(group):
            for other in sorted(neighbours.next_to[place]):
                tie = ties[place, other] if place < other else ties[other, place].T
                cost -= tie.diagonal() / 2 if other in group else tie[:, choice[other]]
        return [int(cost.argmin()) if place in group else choice[place] for place in places]

    groups = [{place} for place in places] + [set(pair) for pair in neighbours.links]
    found_totals: dict[tuple[int, ...], float] = {}
    for start in sorted(range(count), key=lambda survey: total([survey] * len(rules)))[:5]:
        choice = [start] * len(rules)
        least = found_totals[tuple(choice)] = total(choice)
        for _ in range(3):
            for group in [*groups, *_alike(choice, neighbours)]:
                tried = moved(choice, group)
                if tried != choice and (cost := total(tried)) < least:
                    choice, least = tried, cost
        found_totals[tuple(choice)] = least
    return sorted(found_totals, key=found_totals.__getitem__)


def _alike(choice: Sequence[int], neighbours: Neighbours) -> list[set[int]]:
    """The stretches of neighbours that are taken from one survey."""
    groups = {place: {place} for place in range(len(choice))}
    for one, other in neighbours.links:
        if choice[one] == choice[other]:
            joined = groups[one] | groups[other]
            groups.update(dict.fromkeys(joined, joined))
    return [group for place, group in groups.items() if place == min(group)]


def _waves(seconds: Floats, period_s: int) -> Floats:
    angles = np.outer(seconds, _HARMONICS) * (2 * math.pi / period_s)
    return np.hstack([np.cos(angles), np.sin(angles)])
