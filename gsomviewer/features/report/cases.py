"""Runs the scenarios that a report is about."""

from collections.abc import Callable
from typing import NamedTuple

from solver.analysis.movement_results import junction_results
from solver.analysis.movement_rows import ResultRow, movement_rows, node_movement_rows
from solver.scenario import Scenario
from solver.simulation import Frame, Run, Totals


class Case(NamedTuple):
    """A scenario with all that a report needs of its run."""

    scenario: Scenario
    totals: Totals
    rows: list[ResultRow]  # the movements through whole junctions
    movements: list[ResultRow]  # those at each node
    busiest: Frame  # when most vehicles are on the roads
    overflow_hours: float  # that control delay adds to the totals' delay

    @property
    def delay_each_s(self) -> float | None:
        """The simulated delay for each vehicle that came, those still waiting outside included."""
        return self._each_s(self.totals.delay_hours)

    @property
    def overflow_each_s(self) -> float | None:
        return self._each_s(self.overflow_hours)

    @property
    def control_delay_each_s(self) -> float | None:
        """The simulated delay and the overflow terms of all the junctions that a vehicle passes."""
        return self._each_s(self.totals.delay_hours + self.overflow_hours)

    def _each_s(self, hours: float) -> float | None:
        vehicles = self.totals.initial + self.totals.entered + self.totals.waiting
        return 3600 * hours / vehicles if vehicles >= 1 else None


def run_case(scenario: Scenario, tick: Callable[[], None]) -> Case:
    """Simulate a scenario. `tick` is called every so often, and may raise to stop."""

    def never_stop() -> bool:
        tick()
        return False

    def run_to(step: int) -> Run:
        run = Run(scenario)
        for _ in run.strides_to(step):
            tick()
        return run

    whole = run_to(scenario.steps)
    again = run_to(step := int(whole.curve().vehicles.argmax()))
    results = junction_results(scenario, never_stop)
    assert results is not None
    rows = movement_rows(scenario.network, results)
    at_nodes = node_movement_rows(scenario.network, results)
    busiest = again.frame_at(again.time_of(step))
    overflow_hours = results.overflow_hours(scenario.simulation.duration_s)
    return Case(scenario, whole.totals(), rows, at_nodes, busiest, overflow_hours)
