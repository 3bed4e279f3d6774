"""One retiming from start to finish: search, choose among the finalists, and judge the winner."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from solver.analysis.evaluation import evaluate, vehicles_of
from solver.arrays import Floats
from solver.progress import ProgressToken
from solver.retiming.demands import design_period
from solver.retiming.optimiser import Optimiser, costs_alike
from solver.retiming.request import Request
from solver.retiming.results import (
    OBJECTIVE_WORDS,
    Comparison,
    Retiming,
    could_be_chance,
    objection,
)
from solver.retiming.timings import NetworkTiming, with_plan
from solver.retiming.trials import RandomTrial, SteadyTrial, TrialEvaluator, TrialOutcome
from solver.scenario import Scenario
from solver.search.pools import Pool, open_pool

BUSIER = 1.1

# The search's steady demand is midway between the two that a plan is judged at.
_DESIGN_MARGIN = (1 + BUSIER) / 2
_SETTLING_S, _WINDOW_S = 150.0, 360.0
# Queues are taken to grow if the last cycles of the period cost this much more than the first.
_GROWING = 1.25
# A fluid gains capacity from ever longer cycles, but real queues then block lanes and junctions.
_OVERLOADED_CYCLE_S = 120.0
_CHOOSING_SAMPLES, _JUDGING_SAMPLES = 3, 6
# A share of vehicles that no longer arrive counts this many times against a finalist.
_HELD_BACK = 2.0
_SEARCH_SHARE, _CHOOSING_SHARE = 0.8, 0.1
_OVERLOADED = (
    "Queues keep growing under the present plan. Where they block other junctions, "
    "the real gain may be far less than predicted."
)


class Retimer:
    """Carries out a request. `run` blocks, and any other thread may read the attributes.

    Attributes:
        best_plan: The best safe plan so far, for `scenario_with`.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self._rules = request.rules
        self._present = self.best_plan = tuple(each.present for each in self._rules)
        self._is_overloaded = False
        self._progress = ProgressToken()

    def scenario_with(self, plan: NetworkTiming) -> Scenario:
        """Return the request's scenario under a plan."""
        return with_plan(self.request.scenario, self._rules, plan)

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: ProgressToken | None = None,
    ) -> Retiming:
        """Retime, reporting many times a second. Any pool gives the same result.

        Raises:
            Cancelled: Soon after `progress` is.
            InputError: If the pool cannot be opened, or is lost.
        """
        self._progress = progress or ProgressToken()
        self._progress(0.0, "Starting")
        with open_pool(workers, scheduler, self._progress) as pool:
            neighbours = self._evaluator.neighbours
            costs = partial(self._costs, pool, self._steady_trial(pool))
            if self._is_overloaded and len(self._rules) > 1:
                cap_s = max(_OVERLOADED_CYCLE_S, *(r.cycle_s(r.present) for r in self._rules))
                self._rules = [each.up_to(cap_s) for each in self._rules]
            optimiser = Optimiser(
                self._rules, neighbours, costs, self.request.seed, self._take_progress
            )
            finalists = {self._anchored(p): cost for p, cost in optimiser.finalists().items()}
            self.best_plan = self._choose(pool, finalists)
            present_cost = float(costs([self._present])[0].sum())
            return self._judge(pool, self.best_plan, present_cost - finalists[self.best_plan])

    @cached_property
    def _evaluator(self) -> TrialEvaluator:
        """Built on first use, since building it is too slow for the window's thread."""
        return TrialEvaluator(self.request.scheduled)

    def _steady_trial(self, pool: Pool) -> SteadyTrial:
        """A few cycles once the roads have filled, or half the period if queues keep growing."""
        self._progress(0.0, "Searching")
        period_s = float(np.diff(design_period(self.request.scheduled))[0])
        longest_s = max(each.longest_s for each in self._rules if not each.is_locked)
        from_s = min(self._evaluator.neighbours.fill_s + _SETTLING_S, period_s)
        window_s = max(_WINDOW_S, 2 * longest_s)
        early = SteadyTrial("delay_hours", _DESIGN_MARGIN, from_s, window_s)
        late = early._replace(from_s=max(period_s - window_s, from_s))
        first, last = pool.in_order(
            self._evaluator, [(early, [self._present]), (late, [self._present])]
        )
        self._is_overloaded = bool(last[0].sum() > _GROWING * first[0].sum())
        if self._is_overloaded:
            early = early._replace(
                from_s=max(from_s, period_s / 6), window_s=max(window_s, period_s / 3)
            )
        return early._replace(objective=self.request.objective)

    def _costs(
        self, pool: Pool, trial: SteadyTrial, plans: Sequence[NetworkTiming]
    ) -> list[Floats]:
        size = max(math.ceil(len(plans) / (2 * pool.width)), 1)
        trials = [(trial, plans[first : first + size]) for first in range(0, len(plans), size)]
        return [costs for batch in pool.in_order(self._evaluator, trials) for costs in batch]

    def _take_progress(self, share: float, best_plan: NetworkTiming) -> None:
        self.best_plan = self._anchored(best_plan)
        self._progress(_SEARCH_SHARE * share, "Searching")

    def _anchored(self, plan: NetworkTiming) -> NetworkTiming:
        """Only differences of offsets matter, so the first signal keeps its own if it can."""
        if any(each.is_locked for each in self._rules):
            return plan
        later_s = round(self._present[0].offset_s) - plan[0].offset_s
        pairs = zip(self._rules, plan, strict=True)
        return tuple(each.with_offset(timing, timing.offset_s + later_s) for each, timing in pairs)

    def _choose(self, pool: Pool, finalists: dict[NetworkTiming, float]) -> NetworkTiming:
        """The finalist that does best under the random demands and the steady demand together.

        A lone signal takes a shorter cycle instead if that is not clearly worse, since it shortens
        queues and pedestrians' waits. Among several signals, the cycle must suit the offsets.
        """
        self._progress(_SEARCH_SHARE, "Trying the best plans under random arrivals")
        given, busier = self._samples(pool, [self._present, *finalists], 0, _CHOOSING_SAMPLES)

        gains: dict[NetworkTiming, Floats] = {}  # under each random demand
        for place, plan in enumerate(finalists, start=1):
            pairs = [[(row[0], row[place]) for row in rows] for rows in (given, busier)]
            gains[plan] = np.concatenate([self._gains(level) for level in pairs])
        # The steady cost has no noise, and so decides between plans that are nearly alike.
        scale = max(*map(abs, finalists.values()), 1e-9)
        best = max(finalists, key=lambda plan: gains[plan].mean() - finalists[plan] / scale)
        if len(self._rules) > 1:
            return best
        as_good = []
        for plan, cost in finalists.items():
            losses = gains[best] - gains[plan]
            if costs_alike(cost, finalists[best]) and (
                losses.mean() <= 0 or could_be_chance(losses.tolist())
            ):
                as_good.append(plan)
        return min([best, *as_good], key=lambda plan: self._rules[0].cycle_s(plan[0]))

    def _gains(self, pairs: Sequence[tuple[TrialOutcome, TrialOutcome]]) -> Floats:
        """A plan's relative saving in each run, minus a penalty if fewer vehicles arrive."""
        objective, mean = self.request.objective, Comparison.of(pairs)
        saved = np.array([getattr(old, objective) - getattr(new, objective) for old, new in pairs])
        held_back = max(mean.gain("arrived"), 0.0)
        return saved / max(getattr(mean.before, objective), 1e-9) - _HELD_BACK * held_back

    def _judge(self, pool: Pool, plan: NetworkTiming, steady_saving: float) -> Retiming:
        """Compare with the present plan, under demands that had no part in the choice."""
        self._progress(_SEARCH_SHARE + _CHOOSING_SHARE, "Comparing with the present plan")
        request, word = self.request, OBJECTIVE_WORDS[self.request.objective]
        samples = self._samples(pool, [self._present, plan], 1, _JUDGING_SAMPLES)
        given, busier = map(Comparison.of, samples)
        against = objection(request.objective, *samples, steady_saving)
        unsafe = [each.controller.id for each in self._rules if not each.is_safe(each.present)]
        gains = [100 * level.gain(request.objective) for level in (given, busier)]
        amounts = [f"{abs(gain):.0f} % {'less' if gain >= 0 else 'more'}" for gain in gains]
        summary = (
            f"The new plan has {amounts[0]} {word} under random arrivals, and {amounts[1]} with "
            "10 % more traffic."
        )
        if against and unsafe:
            summary += (
                f" The present one cannot be kept: at {unsafe[0]} it breaks a minimum green "
                "or the bounds on the cycle."
            )
        elif against:
            summary = f"No plan is clearly better, so the present one is kept. {against}"
            plan = self._present
            given, busier = (Comparison(level.before, level.before) for level in (given, busier))
        self.best_plan = plan
        scenario, is_changed = self.scenario_with(plan), plan != self._present
        notes = tuple(request.notes)
        if is_changed and self._is_overloaded and len(self._rules) > 1:
            notes += (_OVERLOADED,)
        before = self._as_reported(request.scenario)
        reported = Comparison(before, self._as_reported(scenario) if is_changed else before)
        figures = given, busier, reported
        return Retiming(
            scenario, request.scenario, request.objective, is_changed, summary, *figures, notes
        )

    def _as_reported(self, scenario: Scenario) -> TrialOutcome:
        """The figures that a report gives for a scenario. Its delay is control delay."""
        results = evaluate(scenario, self._progress)
        totals, delay_hours = results.totals, results.control_delay_hours
        return TrialOutcome(
            delay_hours, totals.nox_g, totals.co2_g, vehicles_of(totals), totals.exited
        )

    def _samples(
        self, pool: Pool, plans: Sequence[NetworkTiming], purpose: int, count: int
    ) -> tuple[list[list[TrialOutcome]], list[list[TrialOutcome]]]:
        """The plans' outcomes under some random demands: at the given level, and at the busier."""
        trials = [
            (RandomTrial(scale, (self.request.seed, purpose, level, sample)), plans)
            for level, scale in enumerate((1.0, BUSIER))
            for sample in range(count)
        ]
        outcomes = pool.in_order(self._evaluator, trials)
        return outcomes[:count], outcomes[count:]
