"""A ring-and-barrier plan written back into the NEMA program that it came from."""

from copy import deepcopy
from xml.etree import ElementTree

from gsomviewer.formats.sumo.elements import kept_element, seconds_text
from gsomviewer.formats.sumo.nema import (
    CYCLE_KEYS,
    PAIR_KEYS,
    RING_KEYS,
    SAME_S,
    NemaPlan,
    nema_plan,
    phase_numbers,
)
from solver.errors import InputError
from solver.schema import RingPlan
from solver.signals.green_limits import min_green_s

_DIGITS = 3  # SUMO counts in milliseconds


def phase_order(plan: RingPlan) -> list[list[list[int]]]:
    """For each barrier, and each ring with a phase in it, the numbers of those phases."""
    return [[[plan.phases[i].number for i in run] for run in runs] for runs in plan.barriers]


def set_nema_times(
    logic: ElementTree.Element, given: NemaPlan, plan: RingPlan, begin_s: float, node_id: str
) -> bool:
    """Give a NEMA program a plan's times. True if any changed.

    A changed program is coordinated, with every phase on maximum recall. Only then does SUMO keep
    to its greens and its offset.

    Args:
        logic: The <tlLogic>, which is changed in place.
        given: The plan that it has now, with the same phases in the same order.
        plan: The new plan.
        begin_s: SUMO's time at the start of the run.
        node_id: What an error calls the signal.
    """
    if _has_same_times(given.plan, plan):
        return False
    _check_clearances(plan, node_id)
    elements = _phase_elements(logic, given)
    for phase, green_s in zip(plan.phases, _greens_s(plan), strict=True):
        if green_s <= 0:
            raise InputError(f"Phase {phase.number} of the signal at {node_id} has lost its green.")
        times_s = {
            "minDur": min(min_green_s(phase), green_s),
            "maxDur": green_s,
            "yellow": phase.amber_s,
            "red": phase.all_red_s,
        }
        for name, seconds in times_s.items():
            elements[phase.number].set(name, seconds_text(seconds))
    _set_param(logic, "coordinate-mode", "true")
    _set_param(logic, "maxRecall", ",".join(map(str, sorted(plan.numbers))))
    _set_param(logic, CYCLE_KEYS[0], seconds_text(plan.cycle_s))
    # What the offset refers to depends on the program, so read where 0 puts the first barrier.
    logic.set("offset", "0")
    try:
        at_zero = nema_plan(kept_element(logic), begin_s).plan
    except InputError as fault:
        raise InputError(f"The signal at {node_id} cannot be exported, because {fault}.") from None
    offset_s = round(plan.first_barrier_s - at_zero.first_barrier_s, _DIGITS)
    logic.set("offset", seconds_text(offset_s % at_zero.cycle_s))
    return True


def _has_same_times(old: RingPlan, new: RingPlan) -> bool:
    def times_s(plan: RingPlan) -> list[float]:
        phases = sorted(plan.phases, key=lambda phase: phase.number)
        return [s for p in phases for s in (p.duration_s, p.amber_s, p.all_red_s, min_green_s(p))]

    moved_s = (new.first_barrier_s - old.first_barrier_s) % new.cycle_s
    if SAME_S < moved_s < new.cycle_s - SAME_S:
        return False
    return all(abs(a - b) < SAME_S for a, b in zip(times_s(old), times_s(new), strict=True))


def _check_clearances(plan: RingPlan, node_id: str) -> None:
    for runs in plan.barriers:
        first, last = plan.phases[runs[0][-1]], plan.phases[runs[-1][-1]]
        if abs(first.clearance_s - last.clearance_s) > SAME_S / 2:
            raise InputError(
                f"At {node_id}, phases {first.number} and {last.number} have {first.clearance_s:g} "
                f"and {last.clearance_s:g} s of amber and all-red. Make those equal: SUMO ends "
                "both greens together at a barrier."
            )


def _greens_s(plan: RingPlan) -> list[float]:
    """The greens in whole milliseconds. SUMO refuses rings that miss the cycle by even one."""
    greens_s = [round(phase.duration_s, _DIGITS) for phase in plan.phases]
    clearances_s = [round(p.amber_s, _DIGITS) + round(p.all_red_s, _DIGITS) for p in plan.phases]
    first_s = round(plan.length_of(plan.barriers[0][0]), _DIGITS)
    lengths_s = first_s, round(plan.cycle_s, _DIGITS) - first_s
    for runs, length_s in zip(plan.barriers, lengths_s, strict=True):
        for run in runs:
            missing_s = length_s - sum(greens_s[index] + clearances_s[index] for index in run)
            greens_s[run[-1]] = round(greens_s[run[-1]] + missing_s, _DIGITS)
    return greens_s


def _phase_elements(logic: ElementTree.Element, given: NemaPlan) -> dict[int, ElementTree.Element]:
    """Each phase's <phase>, by number. One that ring 2 borrowed from ring 1 gets its own copy."""
    listed = logic.findall("phase")
    found = {}
    for phase, index in zip(given.plan.phases, given.elements, strict=True):
        element = listed[index]
        borrowed = int(element.get("name", ""))
        if borrowed != phase.number:
            element = deepcopy(element)
            element.set("name", str(phase.number))
            logic.insert(list(logic).index(listed[-1]) + 1, element)
            _renumber_in_ring_2(logic, borrowed, phase.number)
        found[phase.number] = element
    return found


def _renumber_in_ring_2(logic: ElementTree.Element, old: int, new: int) -> None:
    for param in logic.findall("param"):
        numbers = phase_numbers(param.get("value", ""))
        if param.get("key") == RING_KEYS[1]:
            numbers[numbers.index(old)] = new
        elif param.get("key") in PAIR_KEYS and numbers[1:] == [old]:
            numbers[1] = new
        else:
            continue
        param.set("value", ",".join(map(str, numbers)))


def _set_param(logic: ElementTree.Element, key: str, value: str) -> None:
    params = logic.findall(f"param[@key='{key}']")
    for param in params or [ElementTree.SubElement(logic, "param", key=key)]:
        param.set("value", value)
