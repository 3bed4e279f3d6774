"""What a search minimises."""

from dataclasses import dataclass
from typing import Self

from solver.arrays import Records
from solver.errors import InputError, suggestion
from solver.scenario import Scenario
from solver.schema import Objective
from solver.simulation.measures import EMISSION_KEYS, MEASURES, Measure

OBJECTIVES = ("F", "F_E", "F_T", *EMISSION_KEYS.values(), "delay_hours", "stops")


@dataclass(frozen=True)
class Goal:
    objective: str
    weights: Objective

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            known, hint = ", ".join(OBJECTIVES), suggestion(str(self.objective), OBJECTIVES)
            raise InputError(f'The objective "{self.objective}" is not one of {known}.{hint}')

    @classmethod
    def of(cls, scenario: Scenario, objective: str = "F") -> Self:
        """Return the goal with the scenario's own weights."""
        return cls(objective, scenario.objective)

    @property
    def measure(self) -> Measure:
        return MEASURES[self.objective]

    @property
    def emission(self) -> str:
        """The total to set against delay: the objective if it is a pollutant's, or else NOx."""
        return self.objective if self.objective in EMISSION_KEYS.values() else "nox_g"

    def read(self, totals: Records, key: str) -> Records:
        """One measure of a run or of many. F is weighed anew, so new weights need no new runs."""
        if key != "F":
            return totals[key]
        weights = self.weights
        return weights.emission_weight * totals["F_E"] + weights.time_weight * totals["F_T"]

    def score(self, totals: Records) -> Records:
        return self.read(totals, self.objective)
