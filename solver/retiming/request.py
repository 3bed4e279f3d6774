"""A retiming as it is asked for: the objective, the signals, the locks and the bounds."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real

from solver.errors import InputError, suggestion
from solver.retiming.demands import with_demand_scheduled
from solver.retiming.timings import TimingRules
from solver.scenario import Scenario
from solver.scenario.controls import find_control
from solver.schema import Controller
from solver.signals.controllers import controllers

OBJECTIVES = ("delay_hours", "nox_g", "co2_g")
USUAL_CYCLES_S = (30.0, 150.0)
ALLOWED_CYCLES_S = (10.0, 360.0)
MAX_CONTROLLERS = 500


@dataclass(frozen=True)
class Request:
    """A checked request. Making one that no plan could meet raises InputError.

    Attributes:
        signals: The ids of the nodes whose signals may change. None stands for all.
        locked: Nodes' ids, and phases as controls such as "J1.phase2", to leave as they are.
        cycles_s: The shortest and longest cycle allowed.
    """

    scenario: Scenario
    objective: str = OBJECTIVES[0]
    signals: Collection[str] | None = None
    locked: Collection[str] = ()
    cycles_s: tuple[float, float] = USUAL_CYCLES_S
    seed: int = 0

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            known, hint = ", ".join(OBJECTIVES), suggestion(str(self.objective), OBJECTIVES)
            raise InputError(f'The objective "{self.objective}" is not one of {known}.{hint}')
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up, not {self.seed}.")
        self._check_bounds()
        if not self._controllers:
            raise InputError("This scenario has no signals to retime. Give a junction one first.")
        free = sum(not each.is_locked for each in self.rules)
        if not free:
            raise InputError(" ".join(["No signal is left to retime.", *self.notes]))
        if free > MAX_CONTROLLERS:
            raise InputError(
                f"{free:,} signals are past the limit of {MAX_CONTROLLERS}. Choose some."
            )

    @cached_property
    def scheduled(self) -> Scenario:
        """The scenario with its demand in schedules, and none of it in events."""
        return with_demand_scheduled(self.scenario)

    @property
    def rules(self) -> list[TimingRules]:
        """The rules of every controller in the scenario, those that stay as they are included."""
        return [rules for rules, _ in self._rules_and_notes]

    @property
    def notes(self) -> list[str]:
        """Why signals that were asked for stay as they are."""
        return [note for _, note in self._rules_and_notes if note]

    @cached_property
    def _controllers(self) -> list[Controller]:
        return controllers(self.scenario.network)

    @cached_property
    def _rules_and_notes(self) -> list[tuple[TimingRules, str]]:
        chosen = None if self.signals is None else set(map(self._signal_id, self.signals))
        locks = list(map(self._lock, self.locked))
        found = []
        for controller in self._controllers:
            ids, note = set(controller.node_ids), ""
            own_locks = {index for id, index in locks if id in ids}
            is_locked = None in own_locks or (chosen is not None and chosen.isdisjoint(ids))
            if not is_locked and ids & self.scheduled.timeline.nodes.keys():
                note = f"{controller.id} stays as it is, because changes to it are recorded."
            elif not is_locked and controller.plan.is_responsive:
                note = f"{controller.id} stays as it is, because it responds to traffic."
            rules = self._rules(controller, own_locks, is_locked or bool(note))
            if not rules.can_be_met:
                # One odd signal must not stop a whole town, unless the user set the bounds.
                if tuple(self.cycles_s) != USUAL_CYCLES_S:
                    raise InputError(self._why_unmet(rules))
                note = f"{self._why_unmet(rules)} It stays as it is."
                rules = self._rules(controller, (), True)
            found.append((rules, note))
        return found

    def _rules(
        self, controller: Controller, locks: Collection[int | None], is_locked: bool
    ) -> TimingRules:
        phases, is_alone = [i for i in locks if i is not None], len(self._controllers) == 1
        return TimingRules(
            controller, self.cycles_s, phases, is_locked=is_locked, is_alone=is_alone
        )

    def _why_unmet(self, rules: TimingRules) -> str:
        low_s, high_s = self.cycles_s
        start = f"No plan for {rules.controller.id} has a cycle from {low_s:g} to {high_s:g} s"
        if not rules.floors_s:
            return f"{start}: every phase is fixed or locked, in a cycle of {rules.least_s:g} s."
        if math.ceil(rules.least_s) > high_s:
            return (
                f"{start}: its minimum greens, locked phases, amber and all-red "
                f"take {rules.least_s:g} s."
            )
        return f"{start} in whole seconds."

    def _signal_id(self, id: str) -> str:
        known = [id for each in self._controllers for id in each.node_ids]
        if id not in known:
            raise InputError(f'There is no signal at "{id}".{suggestion(str(id), known)}')
        return id

    def _lock(self, name: str) -> tuple[str, int | None]:
        """The node that a lock is on, and the index of its phase unless it is on all of it."""
        network = self.scenario.network
        if name in network.nodes or not (isinstance(name, str) and "." in name):
            return self._signal_id(name), None
        control = find_control(network, name)
        if control.phase is None:
            raise InputError(f"{name} cannot be locked. Lock a whole signal, or one of its phases.")
        return control.part.id, control.phase_index

    def _check_bounds(self) -> None:
        least_s, most_s = ALLOWED_CYCLES_S
        for bound_s in self.cycles_s:
            if not (isinstance(bound_s, Real) and least_s <= float(bound_s) <= most_s):
                raise InputError(
                    f"A bound on the cycle must be from {least_s:g} to {most_s:g} s, not {bound_s}."
                )
        low_s, high_s = self.cycles_s
        if low_s > high_s:
            raise InputError(
                f"The shortest cycle, {low_s:g} s, is above the longest, {high_s:g} s."
            )
