"""Ring-and-barrier plans, as GMNS and Synchro give them, turned into a program by movement.

A controller's rings each run their phases in turn, side by side, and cross each barrier together.
A scenario's signal has one sequence of phases, so the cycle is cut wherever a light changes.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from gsomviewer.formats.networks.graph import Link
from gsomviewer.formats.networks.lights import (
    AMBER,
    GREEN,
    PERMITTED,
    RED,
    UNTIMED,
    UNUSABLE,
    Program,
    Timing,
    is_a_cycle,
)
from solver import limits

MAX_CONTROLLER_PHASES = 64
_MOVING = (GREEN, PERMITTED)
_DIGITS = 3
# A stage this short only parts two rings' changes, and is no green to be retimed.
_SHORTEST_STAGE_S = 2.0


class RingPhase(NamedTuple):
    """One phase of a controller. `start_s` is on the clock that all signals share."""

    green_s: float
    amber_s: float
    all_red_s: float
    min_green_s: float | None = None
    start_s: float = 0.0

    @property
    def split_s(self) -> float:
        return self.green_s + self.amber_s + self.all_red_s


class Slot(NamedTuple):
    """Where a phase stands in the plan."""

    barrier: float
    ring: str
    position: float


class Plan(NamedTuple):
    """A controller's phases by name. The program begins with the first stage from `first_s` on."""

    phases: Mapping[str, RingPhase]
    cycle_s: float
    first_s: float = 0.0

    def shifted(self, by_s: float) -> "Plan":
        phases = {name: p._replace(start_s=p.start_s + by_s) for name, p in self.phases.items()}
        return Plan(phases, self.cycle_s, self.first_s + by_s)


class Service(NamedTuple):
    """The phases in which one movement goes."""

    link: Link
    onto: Link
    protected: Collection[str]
    permitted: Collection[str]
    crosses_oncoming: bool
    goes_on_red: bool = False  # after giving way, as in a right turn on red


class _Interval(NamedTuple):
    start_s: float
    duration_s: float
    lights: str  # a letter for each movement
    is_change: bool  # some ring is in its amber or all-red


def lay_out(
    phases: Mapping[str, RingPhase], slots: Mapping[str, Slot], cycle_s: float, coordinated: str
) -> Plan:
    """Give each phase its start, from 0. A ring that reaches a barrier early waits there in green.

    Time that is left of `cycle_s` goes to the `coordinated` phase, or with none to all-red.
    """
    plan = _in_turn(phases, slots)
    spare_s = cycle_s - plan.cycle_s
    if spare_s > 0 and coordinated in phases:
        phase = plan.phases[coordinated]
        longer = phase._replace(green_s=phase.green_s + spare_s)
        plan = _in_turn({**plan.phases, coordinated: longer}, slots)
    return plan._replace(cycle_s=max(cycle_s, plan.cycle_s))


def set_lights(plan: Plan, services: Sequence[Service], source_id: str) -> None:
    """Give the movements of one controller their program, or the default if its plan is no use."""
    program, letters = UNTIMED, [""] * len(services)
    if is_a_cycle(plan.cycle_s) and 0 < len(plan.phases) <= MAX_CONTROLLER_PHASES:
        intervals = _intervals(plan, _with_right_of_way(services))
        stages = _stages(plan, intervals)
        if len(stages) <= limits.MAX_PHASES:
            offset_s = round(intervals[0].start_s % plan.cycle_s, _DIGITS)
            program = Program(tuple(timing for timing, _ in stages), offset_s, source_id)
            letters = ["".join(each) for each in zip(*(a for _, a in stages), strict=True)]
    for service, lights in zip(services, letters, strict=True):
        service.link.light = program
        if program is UNTIMED:
            service.link.caveats = (UNUSABLE,)
        elif set(lights) & set(_MOVING):
            service.link.turn(service.onto).lights = lights
        else:
            service.link.caveats = ("Signals with a movement in no phase, which goes in gaps",)


def _in_turn(phases: Mapping[str, RingPhase], slots: Mapping[str, Slot]) -> Plan:
    """Phases that share a slot, as those of two junctions may, run side by side."""
    placed: dict[str, RingPhase] = {}
    barrier_s = 0.0
    ordered = sorted(phases, key=slots.__getitem__)
    for _, in_barrier in groupby(ordered, lambda name: slots[name].barrier):
        clocks_s: dict[str, float] = {}
        last: dict[str, list[str]] = {}
        for slot, names in groupby(in_barrier, slots.__getitem__):
            last[slot.ring], start_s = list(names), clocks_s.get(slot.ring, barrier_s)
            placed |= {name: phases[name]._replace(start_s=start_s) for name in last[slot.ring]}
            clocks_s[slot.ring] = start_s + max(phases[name].split_s for name in last[slot.ring])
        barrier_s = max(clocks_s.values())
        for ring, waiting in last.items():
            for name in waiting:
                green_s = placed[name].green_s + barrier_s - clocks_s[ring]
                placed[name] = placed[name]._replace(green_s=green_s)
    return Plan(placed, barrier_s)


def _with_right_of_way(services: Sequence[Service]) -> list[Service]:
    """A near turn that is permitted with the rest of its approach gives way only to pedestrians."""
    by_link = defaultdict(list)
    for service in services:
        by_link[service.link].append(service)

    def promoted(service: Service) -> Service:
        others = (each for each in by_link[service.link] if each is not service)
        shared = {name for each in others for name in (*each.protected, *each.permitted)}
        return service._replace(protected={*service.protected, *shared & {*service.permitted}})

    return [service if service.crosses_oncoming else promoted(service) for service in services]


def _intervals(plan: Plan, services: Sequence[Service]) -> list[_Interval]:
    """The cycle, cut wherever a light changes. It begins with a green."""
    changes_s = {
        round((phase.start_s + after_s - plan.first_s) % plan.cycle_s, _DIGITS)
        for phase in plan.phases.values()
        for after_s in (0, phase.green_s, phase.green_s + phase.amber_s, phase.split_s)
    }
    pieces = []
    for start_s, end_s in pairwise(sorted({0.0, round(plan.cycle_s, _DIGITS), *changes_s})):
        time_s = plan.first_s + (start_s + end_s) / 2
        lights = "".join(_light(plan, service, time_s) for service in services)
        is_change = any(
            phase.green_s <= _since_start_s(plan, phase, time_s) < phase.split_s
            for phase in plan.phases.values()
        )
        pieces.append(_Interval(plan.first_s + start_s, end_s - start_s, lights, is_change))
    begins = (i for i, a in enumerate(pieces) if not a.is_change and a[2:] != pieces[i - 1][2:])
    first = next(begins, 0)
    runs = [list(run) for _, run in groupby(pieces[first:] + pieces[:first], lambda a: a[2:])]
    return [
        run[0]._replace(duration_s=round(sum(each.duration_s for each in run), _DIGITS))
        for run in runs
    ]


def _since_start_s(plan: Plan, phase: RingPhase, time_s: float) -> float:
    return (time_s - phase.start_s) % plan.cycle_s


def _light(plan: Plan, service: Service, time_s: float) -> str:
    """A movement that one phase hands straight on to another stays green through the change."""
    own = [
        (letter, plan.phases[name])
        for letter, names in ((GREEN, service.protected), (PERMITTED, service.permitted))
        for name in names
        if name in plan.phases
    ]
    light = PERMITTED if service.goes_on_red else RED
    for letter, phase in own:
        since_s = _since_start_s(plan, phase, time_s)
        if since_s >= phase.split_s:
            continue
        after_s = phase.start_s + phase.split_s + 10**-_DIGITS
        goes_on = any(_since_start_s(plan, each, after_s) < each.green_s for _, each in own)
        if since_s < phase.green_s or goes_on or service.goes_on_red:
            return letter
        if since_s < phase.green_s + phase.amber_s:
            light = AMBER
    return light


def _stages(plan: Plan, intervals: Sequence[_Interval]) -> list[tuple[Timing, str]]:
    """Each green with its amber and all-red. Where rings change out of step, fixed phases do it."""
    stages, index = [], 0
    while index < len(intervals):
        stage = intervals[index]
        change = _plain_change(intervals, index)
        is_fixed = stage.is_change or stage.duration_s < _SHORTEST_STAGE_S
        timing = Timing(
            stage.duration_s,
            amber_s=sum(each.duration_s for each in change if AMBER in each.lights),
            all_red_s=sum(each.duration_s for each in change if AMBER not in each.lights),
            min_green_s=None if is_fixed else _min_green_s(plan, stage),
            fixed=is_fixed,
        )
        stages.append((timing, stage.lights))
        index += 1 + len(change)
    return stages


def _plain_change(intervals: Sequence[_Interval], index: int) -> Sequence[_Interval]:
    """The intervals after a stage that are just what a phase's amber and all-red would show."""
    lights = intervals[index].lights
    for count in (2, 1):
        change = intervals[index + 1 : index + 1 + count]
        following = intervals[(index + 1 + count) % len(intervals)].lights
        if len(change) < count or not all(each.is_change for each in change):
            continue
        amber, red = (_during_change(lights, following, ending) for ending in (AMBER, RED))
        shown = [each.lights for each in change]
        if shown == [red] or (AMBER not in lights + following and shown == [amber, red][:count]):
            return change
    return []


def _during_change(before: Iterable[str], after: Iterable[str], ending: str) -> str:
    return "".join(
        RED if now not in _MOVING else now if then in _MOVING else ending
        for now, then in zip(before, after, strict=True)
    )


def _min_green_s(plan: Plan, stage: _Interval) -> float | None:
    """A phase's minimum, shared out among the stages that it spans, so that all may shrink."""
    shares = [
        phase.min_green_s / phase.green_s
        for phase in plan.phases.values()
        if phase.min_green_s is not None
        and _since_start_s(plan, phase, stage.start_s + stage.duration_s / 2) < phase.green_s
    ]
    return round(stage.duration_s * min(max(shares), 1), _DIGITS) if shares else None
