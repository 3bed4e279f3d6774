"""A finished search, as scripts see it."""

from dataclasses import dataclass, field
from typing import Self

from solver.arrays import Floats
from solver.search.runs import columns
from solver.search.search import Search
from solver.search.summary import summarise
from solver.simulation import Run, Totals


@dataclass(frozen=True, eq=False)
class Optimum:
    """The result of a search.

    Attributes:
        best: The best value of each control that varied, ready for `Scenario.with_controls`.
        totals: The totals of the run with the best values.
        evaluations: How many runs the search made.
        notes: Warnings, for example that the objective is flat or that vehicles are kept out.
        runs: Every run, as a column for each control and each total.
    """

    best: dict[str, float]
    totals: Totals
    evaluations: int
    notes: tuple[str, ...]
    runs: dict[str, Floats] = field(repr=False)

    @classmethod
    def of(cls, search: Search) -> Self:
        study, runs = search.study, search.results.runs
        summary = summarise(search, study.goal)
        best = summary.best.setting
        totals = Run(study.scenario.with_controls({} if summary.is_flat else best)).finish()
        notes = tuple(summary.warnings)
        if summary.is_flat:
            notes = (summary.text, *notes)
        return cls(best, totals, runs.size, notes, columns(study, runs, study.goal))
