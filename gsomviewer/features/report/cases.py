"""Runs the scenarios that a report is about."""

from collections.abc import Callable

from solver.analysis.evaluation import Evaluation, evaluate
from solver.progress import ProgressToken
from solver.scenario import Scenario

Case = Evaluation


def run_case(scenario: Scenario, tick: Callable[[], None]) -> Evaluation:
    """Simulate a scenario. `tick` is called every so often, and may raise to stop."""
    return evaluate(scenario, ProgressToken(lambda share, doing: tick()))
