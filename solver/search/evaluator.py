"""Runs a study's candidates, a batch at a time, wherever the batch is sent."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import lru_cache

from solver.errors import InputError
from solver.progress import Check, never_cancelled
from solver.scenario import Scenario
from solver.scenario.control_changes import (
    changed_parts,
    other_node_ids,
    owner_of,
)
from solver.scenario.controls import Control, Part
from solver.scenario.file import parse_scenario, scenario_text
from solver.schema import Node
from solver.search.axes import Axis
from solver.search.goal import Goal
from solver.search.runs import Batch, Result, as_result
from solver.search.study import SearchPoint, Study
from solver.simulation import Mesh, Run
from solver.simulation.rerun import Rerun

_PARTS_KEPT = 10_000
_TRIALS = 5
_TRIAL_S = 0.02


class Evaluator:
    """Turns points of a study into totals.

    Threads share one, and a Dask worker builds its own from the scenario's text.
    Only the kernel runs without the GIL, so all that is done for each candidate is kept short.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        # The controls of each node, road or controller. One's changes never depend on another's.
        by_owner: dict[object, list[Control]] = {}
        node_ids: set[str] = set()
        for control in study.controls.values():
            by_owner.setdefault(owner_of(control.part), []).append(control)
            if isinstance(control.part, Node):
                node_ids.update([control.part.id], other_node_ids(control.part))
        self._groups = list(by_owner.values())
        self._names = [[control.name for control in group] for group in self._groups]
        # Events build on the new values, and a responsive controller watches all its nodes.
        shared = (study.scenario.network.nodes[id].controller for id in node_ids)
        self._needs_new_run = not node_ids.isdisjoint(study.scenario.timeline.nodes) or any(
            controller.plan.is_responsive for controller in shared if controller
        )
        # A grid asks for each version of a part many times over.
        self._changed = lru_cache(_PARTS_KEPT)(self._change)
        self._latest = threading.local()  # each thread's `rerun`, and its `others`: roads and fleet

    def __call__(self, points: Sequence[SearchPoint], check: Check = never_cancelled) -> Batch:
        """Run each point. `check` is called often, and cancels by raising."""
        return [(point, self._result(point, check)) for point in points]

    def __reduce__(self) -> tuple[Callable[..., "Evaluator"], tuple[object, ...]]:
        study = self._study
        return _rebuilt, (scenario_text(study.scenario.without_counts()), study.axes)

    def _result(self, point: SearchPoint, check: Check) -> Result:
        try:
            return finish(self._run_at(point), check)
        except InputError as error:
            return str(error)

    def _run_at(self, point: SearchPoint) -> Run:
        setting, scenario = self._study.setting(point), self._study.scenario
        if self._needs_new_run:
            return Run(scenario.with_controls(setting))
        parts: list[Part] = []
        for group, names in enumerate(self._names):
            parts += self._changed(group, *(setting[name] for name in names))
        nodes = [part for part in parts if isinstance(part, Node)]
        others = [part for part in parts if not isinstance(part, Node)]
        latest = self._latest
        if getattr(latest, "others", None) != others:
            changed = scenario.with_parts(others)
            latest.rerun, latest.others = Rerun(changed, {node.id for node in nodes}), others
        latest.rerun.restart(nodes)
        return latest.rerun

    def _change(self, group: int, *values: float) -> list[Part]:
        settings = zip(self._groups[group], values, strict=True)
        return changed_parts(self._study.scenario.network, settings)


def finish(run: Run, check: Check) -> tuple[float, ...]:
    """Finish a run and return its totals. `check` is called often, and cancels by raising."""
    for _ in run.strides_to(run.clock.steps):
        check()
    return as_result(run.totals())


@lru_cache(4)
def _rebuilt(text: str, axes: tuple[Axis, ...]) -> Evaluator:
    scenario = parse_scenario(text)
    return Evaluator(Study(scenario, axes, Goal.of(scenario), "global"))


def seconds_a_run(scenario: Scenario) -> float:
    """Estimate the seconds per run on one core, from the quickest of a few short trials."""
    warm = Run(scenario)
    warm.advance_to(0)  # compiling must not count
    return min(_trial(scenario, warm.mesh) for _ in range(_TRIALS))


def _trial(scenario: Scenario, mesh: Mesh) -> float:
    began = time.perf_counter()
    run = Run(scenario, mesh)
    ready = time.perf_counter()
    for _ in run.strides_to(run.clock.steps):
        if time.perf_counter() - ready > _TRIAL_S:
            break
    return ready - began + (time.perf_counter() - ready) * run.clock.steps / max(run.step, 1)
