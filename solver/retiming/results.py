"""What a retiming found: the plan, before and after, and whether it is clearly better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev
from typing import Any, NamedTuple

from solver.retiming.trials import TrialOutcome
from solver.scenario import Scenario
from solver.schema import SignalPlan
from solver.signals.controllers import controllers
from solver.signals.timing import durations_s

OBJECTIVE_WORDS = {"delay_hours": "delay", "nox_g": "NOx", "co2_g": "CO₂"}

# A smaller gain is within what the model may have wrong. Emissions move less than delay does.
LEAST_GAINS = {"delay_hours": 0.05, "nox_g": 0.015, "co2_g": 0.015}
_STANDARD_ERRORS = 2.0
_FEWER_ARRIVALS = 0.005


class Comparison(NamedTuple):
    """The mean outcomes of the present plan and the new one, under the same random demands."""

    before: TrialOutcome
    after: TrialOutcome

    @classmethod
    def of(cls, pairs: Sequence[Sequence[TrialOutcome]]) -> "Comparison":
        """Return the means of each run's outcomes before and after."""
        return cls(
            *(
                TrialOutcome(*map(fmean, zip(*side, strict=True)))
                for side in zip(*pairs, strict=True)
            )
        )

    def gain(self, measure: str) -> float:
        """Return the share by which a field of `TrialOutcome` falls."""
        before, after = (getattr(outcome, measure) for outcome in self)
        return 1 - after / before if before > 1e-9 else 0.0


class SignalChange(NamedTuple):
    """One controller's timing before and after."""

    node_ids: tuple[str, ...]
    before: SignalPlan
    after: SignalPlan


@dataclass(frozen=True, eq=False)
class Retiming:
    """A finished retiming.

    Attributes:
        scenario: With the new plan, or as it was if that is kept.
        original: The scenario that was retimed.
        objective: What was minimised.
        is_changed: Whether there is a new plan.
        summary: A sentence on what was gained, or why the plan is kept.
        given: Before and after at the scenario's demand, under random arrivals.
        busier: The same with 10 % more traffic.
        reported: Before and after as a report gives them: under even arrivals, with the overflow
            term added to the delay.
        notes: Such as signals that had to stay as they are.
    """

    scenario: Scenario = field(repr=False)
    original: Scenario = field(repr=False)
    objective: str
    is_changed: bool
    summary: str
    given: Comparison
    busier: Comparison
    reported: Comparison
    notes: tuple[str, ...]

    @property
    def signals(self) -> list[SignalChange]:
        """Every controller's timing before and after."""
        pairs = zip(
            controllers(self.original.network), controllers(self.scenario.network), strict=True
        )
        return [SignalChange(old.node_ids, old.plan, new.plan) for old, new in pairs]

    def as_dict(self) -> dict[str, Any]:
        """Return the object that `gsomviewer retime --json` prints."""

        def compared(comparison: Comparison) -> dict[str, Any]:
            sides = {
                side: {"delay_s": outcome.delay_s} | outcome._asdict()
                for side, outcome in comparison._asdict().items()
            }
            return sides | {"gain_percent": 100 * comparison.gain(self.objective)}

        def timing(signal: SignalPlan) -> dict[str, Any]:
            times_s = {"cycle_s": round(signal.cycle_s, 6), "offset_s": signal.offset_s}
            return times_s | {"phases": signal.numbers, "durations_s": durations_s(signal)}

        return {
            "objective": self.objective,
            "changed": self.is_changed,
            "summary": self.summary,
            **compared(self.given),
            "at_10_percent_more": compared(self.busier),
            "as_in_the_report": compared(self.reported),
            "signals": [
                {"nodes": list(ids), "before": timing(before), "after": timing(after)}
                for ids, before, after in self.signals
            ],
            "notes": list(self.notes),
        }


def objection(
    objective: str,
    given: Sequence[Sequence[TrialOutcome]],
    busier: Sequence[Sequence[TrialOutcome]],
    steady_saving: float,
) -> str:
    """Return why a plan is not clearly better than the present one, or nothing if it is.

    Args:
        objective: The field of `TrialOutcome` that counts.
        given: The outcomes before and after, for each random demand at the given level.
        busier: The same with more traffic.
        steady_saving: What it saves under steady demand, with the overflow term for surges.
    """
    word, mean = OBJECTIVE_WORDS[objective], Comparison.of(given)
    gain = mean.gain(objective)
    saved = [getattr(before, objective) - getattr(after, objective) for before, after in given]
    if gain < 0.0005:
        return f"The best found has no less {word}."
    found = f"The best found cuts {word} by {100 * gain:.1f} %"
    if gain < LEAST_GAINS[objective]:
        return f"{found}, and under {100 * LEAST_GAINS[objective]:g} % is too little to rely on."
    if could_be_chance(saved):
        return f"{found}, which could be chance."
    if Comparison.of(busier).gain(objective) < 0:
        return f"{found}, but does worse with 10 % more traffic."
    if steady_saving <= 0:
        return f"{found}, but leaves too little room for surges of traffic."
    fewer = [before.arrived - after.arrived for before, after in given]
    if mean.gain("arrived") > _FEWER_ARRIVALS and not could_be_chance(fewer):
        return f"{found}, but lets fewer vehicles through."
    return ""


def could_be_chance(differences: Sequence[float]) -> bool:
    """Whether the mean of some paired differences is within two standard errors of 0."""
    error = stdev(differences) / math.sqrt(len(differences))
    return abs(fmean(differences)) <= _STANDARD_ERRORS * error
