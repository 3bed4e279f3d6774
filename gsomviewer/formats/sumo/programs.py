"""SUMO's signal programs as phases with amber and all-red.

SUMO lists every change of any light as a phase. A green takes the changes that follow it as its
`amber_s` and `all_red_s` wherever that shows exactly the same lights. Any other change stays a
phase of its own, which is fixed.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree

from gsomviewer.formats.networks.lights import (
    AMBER,
    GREEN,
    PERMITTED,
    RED,
    PhaseTimes,
    Program,
    best,
    is_a_cycle,
)
from gsomviewer.formats.sumo.elements import Element
from solver import limits
from solver.schema import SumoProgram
from solver.signals.green_limits import MIN_GREEN_S

# With a turn on red (s) and a blinking light (o), drivers give way. With no light (O), they do not.
_LETTERS = {"G": GREEN, "O": GREEN, "g": PERMITTED, "s": PERMITTED, "o": PERMITTED, "y": AMBER}
_LETTERS["Y"] = AMBER
_MOVING = (GREEN, PERMITTED)
_MAX_GAP_S = 3.0  # SUMO's default


class Actuation(NamedTuple):
    extension_s: float
    bounds_s: list[tuple[float, float] | None]  # of each phase that is a green


class _Step(NamedTuple):
    """One of SUMO's phases."""

    number: int
    element: Element
    lights: tuple[str, ...]  # by movement

    @property
    def duration_s(self) -> float:
        return self.element.seconds("duration")

    @property
    def is_amber(self) -> bool:
        return is_amber(self.element.get("state"))

    @property
    def is_change(self) -> bool:
        state = self.element.get("state")
        return self.is_amber or "u" in state or "G" not in state.upper()


def is_amber(state: str) -> bool:
    """Whether one of SUMO's phases shows amber to anyone."""
    return "y" in state.lower()


def programs_in_force(logics: Iterable[Element]) -> dict[str, Element]:
    """Each signal's last program. A <tlLogic> with no phases only moves an earlier one's offset."""
    known: dict[tuple[str, str], Element] = {}
    in_force: dict[str, Element] = {}
    for logic in logics:
        key = logic.text("id"), logic.get("programID")
        if logic.named("phase") or logic.get("programID") == "off":
            known[key] = in_force[key[0]] = logic
        elif key in known and logic.get("offset"):
            known[key].attributes["offset"] = logic.get("offset")
    return in_force


def offset_s(logic: Element, begin_s: float) -> float:
    """How long after the start of the run a program's first phase begins, give or take cycles."""
    return 0.0 if logic.get("offset") == "begin" else logic.seconds("offset", 0.0) - begin_s


def read_program(
    logic: Element, links: Mapping[str, Sequence[int]], begin_s: float
) -> Program | None:
    """A program of stages, or None for one that is no fixed cycle.

    Args:
        logic: The <tlLogic>.
        links: For each movement, as "FROM TO", the places of its lanes' lights in a state.
        begin_s: SUMO's time at the start of the run.
    """
    elements = logic.named("phase")
    steps = [
        _Step(number, elements[number], _lights(elements[number].get("state"), links.values()))
        for number in _running_order(elements)
    ]
    cycle_s = sum(step.duration_s for step in steps)
    is_timed = all(step.duration_s >= 0 for step in steps) and is_a_cycle(cycle_s)
    if not is_timed or len(steps) > limits.MAX_PHASES:
        return None
    phases = _folded(steps)
    sumo = SumoProgram(
        xml=ElementTree.tostring(logic.as_tree(), encoding="unicode"),
        phases=tuple(tuple(step.number for step in phase) for phase in phases),
        lights={
            movement: "".join(phase[0].lights[index] for phase in phases)
            for index, movement in enumerate(links)
        },
    )
    timings, extension_s = tuple(map(_timing, phases)), None
    if actuated := actuation(logic, [phase[0].element for phase in phases]):
        extension_s = actuated.extension_s
        timings = tuple(
            timing._replace(min_green_s=bounds[0], max_green_s=bounds[1]) if bounds else timing
            for timing, bounds in zip(timings, actuated.bounds_s, strict=True)
        )
    return Program(timings, offset_s(logic, begin_s) % cycle_s, logic.get("id"), sumo, extension_s)


def _lights(state: str, links: Iterable[Sequence[int]]) -> tuple[str, ...]:
    """A movement whose lanes have different lights gets the best of them."""
    return tuple(best(_LETTERS.get(state[index], RED) for index in indices) for indices in links)


def _running_order(phases: Sequence[Element]) -> list[int]:
    """The phases that recur, following `next`. Of several choices, an actuated one's first."""
    order: dict[int, None] = {}
    number = 0
    while number not in order:
        order[number] = None
        phase = phases[number]
        choices = phase.get("next").split()
        following = int(phase.parsed("next", choices[0], lowest=-1)) if choices else -1
        if following >= len(phases):
            raise phase.error(f"there is no next phase {following}")
        number = following if following >= 0 else (number + 1) % len(phases)
    return list(order)[list(order).index(number) :]


def _folded(steps: Sequence[_Step]) -> list[Sequence[_Step]]:
    """The steps in groups: each group's first, and the changes that it can take as its own."""
    phases, start = [], 0
    while start < len(steps):
        end = start + 1
        while end < len(steps) and steps[end].is_change:
            end += 1
        while not _is_plain_change(steps[start], steps[start + 1 : end], steps[end % len(steps)]):
            end -= 1
        phases.append(steps[start:end])
        start = end
    return phases


def _is_plain_change(first: _Step, changes: Sequence[_Step], following: _Step) -> bool:
    """Whether amber and then all-red stop just the movements that do not go on."""
    kinds = [kind for kind, _ in groupby(step.is_amber for step in changes)]
    if kinds not in ([], [True], [False], [True, False]) or (changes and following is first):
        return False

    def expected(before: str, after: str, step: _Step) -> str:
        if before not in _MOVING:
            return RED
        if after in _MOVING:
            return before
        return AMBER if step.is_amber else RED

    return all(
        light == expected(before, after, step)
        for step in changes
        for before, light, after in zip(first.lights, step.lights, following.lights, strict=True)
    )


def _timing(steps: Sequence[_Step]) -> PhaseTimes:
    first, *changes = steps
    # A green that the file itself runs shorter than its minimum keeps that length as one.
    least_s = min(max(first.element.seconds("minDur", 0.0), MIN_GREEN_S), first.duration_s)
    return PhaseTimes(
        first.duration_s,
        amber_s=sum(step.duration_s for step in changes if step.is_amber),
        all_red_s=sum(step.duration_s for step in changes if not step.is_amber),
        min_green_s=None if first.is_change else least_s,
        fixed=first.is_change,
    )


def actuation(logic: Element, phases: Sequence[Element]) -> Actuation | None:
    """How a program responds to traffic, or None if none of these phases can be extended."""
    bounds_s: list[tuple[float, float] | None] = []
    for phase in phases if logic.get("type") == "actuated" else ():
        low_s = max(phase.seconds("minDur", phase.seconds("duration")), 1.0)
        high_s = max(phase.seconds("maxDur", phase.seconds("duration")), low_s)
        is_change = _Step(0, phase, ()).is_change
        bounds_s.append(None if is_change else (low_s, min(high_s, limits.MAX_SECONDS)))
    if not any(bounds and bounds[0] < bounds[1] for bounds in bounds_s):
        return None
    given = (each.seconds("value") for each in logic.named("param") if each.get("key") == "max-gap")
    return Actuation(min(max(next(given, _MAX_GAP_S), 0.5), 60.0), bounds_s)
