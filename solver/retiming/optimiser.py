"""The search for good plans under steady demand: cycles first, then greens and offsets."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest

import numpy as np

from solver.arrays import Floats
from solver.retiming import coordination
from solver.retiming.coordination import CycleSurvey
from solver.retiming.neighbours import Neighbours
from solver.retiming.timings import NetworkTiming, Timing, TimingRules

# Gives each plan's cost by road.
Costs = Callable[[Sequence[NetworkTiming]], list[Floats]]
# Gives the timings to try for a controller, by its place, in a plan.
Moves = Callable[[int, NetworkTiming], Iterable[Timing]]

_FIRST_STEPS_S = (12, 6, 3)
# The seconds of a move, and how far a plan may be behind the best and still be refined by it.
_FINE_STEPS = ((6, 0.2), (3, 0.08), (1, 0.04))
_MAX_ROUNDS = 4
_CHOICES_TRIED, _CHOICES_REFINED = 6, 3
# A round that gains less than this share is not repeated.
_WORTH_REPEATING = 0.002
# The survey stops at a cycle at which every signal costs this many times its least.
_HOPELESS = 1.6
_SURVEY_SHARE = 0.45
# Steady costs within this share of each other are too close for the model to tell apart.
_ALIKE = 0.05


class Optimiser:
    """Finds a few good plans with different cycles. The same seed always finds the same.

    Args:
        rules: For each controller.
        neighbours: How they lie to each other.
        costs: Runs plans.
        seed: For the annealing of offsets.
        report: Told the share done, and the best safe plan so far.
    """

    def __init__(
        self,
        rules: Sequence[TimingRules],
        neighbours: Neighbours,
        costs: Costs,
        seed: int,
        report: Callable[[float, NetworkTiming], None],
    ) -> None:
        self._rules, self._neighbours, self._run = rules, neighbours, costs
        self._seed, self._report = seed, report
        self._free = [place for place, each in enumerate(rules) if not each.is_locked]
        self._known: dict[NetworkTiming, Floats] = {}
        self._best = tuple(r.with_cycle(r.present, r.cycle_s(r.present)) for r in rules)

    def finalists(self) -> dict[NetworkTiming, float]:
        """Return the best plan for the present cycles and for a few others, each with its cost.

        A lone signal's cost is flat about its best cycle, so its plans include the shortest that
        costs about as little.
        """
        start = self._best
        for step_s in _FIRST_STEPS_S:
            start = self._resplit(start, step_s, _MAX_ROUNDS)
            self._note(0.05, start)
        surveys = self._survey_cycles(start)
        choices = coordination.cycle_choices(self._rules, self._neighbours, surveys)
        mixed = [
            surveys[choice[0]].plan
            if len(set(choice)) == 1
            else self._coordinate(tuple(surveys[s].plan[p] for p, s in enumerate(choice))).plan
            for choice in choices[:_CHOICES_TRIED]
        ]
        by_cycles: dict[tuple[float, ...], NetworkTiming] = {}
        for plan in sorted(mixed, key=self._total):
            by_cycles.setdefault(self._cycles_s(plan), plan)
        plans = list(by_cycles.values())[:_CHOICES_REFINED]
        near = [p for p in by_cycles.values() if costs_alike(*map(self._total, (p, plans[0])))]
        if len(self._rules) == 1 and (shortest := min(near, key=self._cycles_s)) not in plans:
            plans.append(shortest)
        if self._cycles_s(start) not in map(self._cycles_s, plans):
            plans.append(self._coordinate(start).plan)
        for stage, (step_s, lag) in enumerate(_FINE_STEPS):
            least = min(map(self._total, plans))
            for place, plan in enumerate(plans):
                if self._total(plan) <= least + lag * abs(least):
                    # The others keep their cycles, so that the finalists stay unlike each other.
                    plans[place] = self._refine(plan, step_s, may_change_cycles=place == 0)
                share = (stage + (place + 1) / len(plans)) / len(_FINE_STEPS)
                self._note(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * share, plans[place])
        return {plan: self._total(plan) for plan in plans}

    def _survey_cycles(self, start: NetworkTiming) -> list[CycleSurvey]:
        """Go down the ladder from the present cycle and then up, each time from the last greens."""
        ladder = coordination.cycles_to_survey(self._rules)
        middle_s = np.median([self._cycles_s(start)[place] for place in self._free])
        down = [cycle_s for cycle_s in reversed(ladder) if cycle_s <= middle_s]
        surveys: list[CycleSurvey] = []
        for rungs in (down, ladder[len(down) :]):
            plan = start
            for cycle_s in rungs:
                plan = tuple(
                    r.with_cycle(t, cycle_s) for r, t in zip(self._rules, plan, strict=True)
                )
                plan = self._resplit(plan, max(round(cycle_s / 25), 1), 2)
                surveys.append(survey := self._coordinate(plan))
                plan = survey.plan
                self._note(0.05 + (_SURVEY_SHARE - 0.05) * len(surveys) / len(ladder), plan)
                least = np.min([each.costs for each in surveys], axis=0)
                if (survey.costs > _HOPELESS * np.abs(least))[self._free].all():
                    break
        return surveys

    def _coordinate(self, plan: NetworkTiming) -> CycleSurvey:
        """Choose all the offsets at once, for the cycles and greens that the plan has."""
        rules, neighbours = self._rules, self._neighbours
        tied = coordination.tied_pairs(rules, neighbours, plan)
        probes = coordination.offset_probes(rules, neighbours, plan) if tied else [plan]
        costs = np.array(self._costs(probes))
        curves = coordination.offset_curves(tied, neighbours, probes, costs)
        tuned = coordination.with_best_offsets(rules, plan, curves, self._seed)
        benefits = coordination.benefits_of(tuned, curves)
        best = min(plan, tuned, key=self._total)
        return CycleSurvey(best, neighbours.by_controller(costs.mean(axis=0)), benefits)

    def _resplit(self, plan: NetworkTiming, step_s: int, rounds: int) -> NetworkTiming:
        """Move green between phases at all signals at once, each judged by its own roads."""

        def moves(place: int, plan: NetworkTiming) -> Iterable[Timing]:
            return self._rules[place].split_moves(plan[place], step_s)

        return self._repeat(plan, moves, [self._free], lambda place: {place}, rounds)

    def _refine(self, plan: NetworkTiming, step_s: int, may_change_cycles: bool) -> NetworkTiming:
        """Change greens and offsets at signals far apart, each judged with its neighbours."""
        pairs = coordination.tied_pairs(self._rules, self._neighbours, plan)
        tied = {place for pair in pairs for place in pair}

        def moves(place: int, plan: NetworkTiming) -> Iterable[Timing]:
            rules, timing = self._rules[place], plan[place]
            yield from rules.split_moves(timing, step_s)
            if place in tied:
                yield from rules.offset_moves(timing, step_s)
            elif may_change_cycles:
                yield from rules.cycle_moves(timing, step_s)

        classes = self._neighbours.far_apart(self._free)
        return self._repeat(plan, moves, classes, self._neighbours.around, _MAX_ROUNDS)

    def _repeat(
        self,
        plan: NetworkTiming,
        moves: Moves,
        classes: Sequence[Sequence[int]],
        judges: Callable[[int], set[int]],
        rounds: int,
    ) -> NetworkTiming:
        for _ in range(rounds):
            before = self._total(plan)
            for members in classes:
                plan = self._best_moves(plan, moves, {place: judges(place) for place in members})
            if before - self._total(plan) <= _WORTH_REPEATING * abs(before):
                break
        return plan

    def _best_moves(
        self, plan: NetworkTiming, moves: Moves, judges: dict[int, set[int]]
    ) -> NetworkTiming:
        """Try a move of every member in each run, and join those that did best on their roads.

        `judges` gives each member the controllers whose roads count. The result is never worse.
        """
        options = [list(dict.fromkeys(moves(place, plan))) for place in judges]
        tried = [plan] + [
            _with_timings(plan, zip(judges, timings, strict=True))
            for timings in zip_longest(*options)
        ]
        owned = np.array([self._neighbours.by_controller(each) for each in self._costs(tried)])
        chosen = {
            place: tried[int(owned[:, sorted(counted)].sum(axis=1).argmin())][place]
            for place, counted in judges.items()
        }
        return min(*tried, _with_timings(plan, chosen.items()), key=self._total)

    def _costs(self, plans: Sequence[NetworkTiming]) -> list[Floats]:
        new = [plan for plan in dict.fromkeys(plans) if plan not in self._known]
        self._known.update(zip(new, self._run(new), strict=True))
        return [self._known[plan] for plan in plans]

    def _total(self, plan: NetworkTiming) -> float:
        return float(self._costs([plan])[0].sum())

    def _cycles_s(self, plan: NetworkTiming) -> tuple[float, ...]:
        return tuple(each.cycle_s(timing) for each, timing in zip(self._rules, plan, strict=True))

    def _note(self, share: float, plan: NetworkTiming) -> None:
        self._best = min(self._best, plan, key=self._total)
        self._report(share, self._best)


def costs_alike(cost: float, least: float) -> bool:
    """Whether a plan's steady cost is not clearly above another's."""
    return cost <= least + _ALIKE * abs(least)


def _with_timings(
    plan: NetworkTiming, timings: Iterable[tuple[int, Timing | None]]
) -> NetworkTiming:
    changed = dict(timings)
    return tuple(changed.get(place) or timing for place, timing in enumerate(plan))
