"""SUMO's NEMA programs as rings and barriers, timed as SUMO runs them with every phase at maximum.

`ring1` and `ring2` list two phases on each side of the barrier, with 0 for none. The rules for the
barrier and the offset were measured in SUMO 1.29: `tests/gsomviewer/formats/test_sumo_nema.py`
compares them with its lights.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple
from xml.etree import ElementTree

from gsomviewer.formats.networks.lights import GREEN, PERMITTED, RED, Program, best, is_a_cycle
from gsomviewer.formats.networks.report import shortened
from gsomviewer.formats.sumo.elements import Element, is_true
from gsomviewer.formats.sumo.programs import offset_s
from solver.errors import InputError
from solver.schema import RingPlan, SumoProgram
from solver.signals import rings

RING_KEYS = ("ring1", "ring2")
# Each names one phase of each ring. The last two name the coordinated phases.
PAIR_KEYS = ("barrierPhases", "barrier2Phases", "coordinatePhases")
CYCLE_KEYS = ("total-cycle-length", "cycle-length", "cycleTime")
SAME_S = 1e-3

_DEFAULT_CYCLE_S = 60.0
_DIGITS = 3
_ON_RED = "s"
# A NEMA controller shows red for any other letter, the blinking "o" included.
_LETTERS = {"G": GREEN, "O": GREEN, "g": PERMITTED, _ON_RED: PERMITTED}

_AT_FIXED_SPLITS = "NEMA signals, run at fixed splits with every phase at its maximum green"
_FREE_RUNNING = "NEMA signals that are not coordinated, whose cycle begins with the run"
_NO_MAXIMUM = "NEMA signals with a phase that has no usable maxDur, which runs for its duration"
_NOT_THE_CYCLE = "NEMA signals whose splits do not add up to their cycle, of which the longer holds"
_LONGER_RED = "NEMA signals where, as in SUMO, one ring's red clearance waits for the other's"
_HANDED_ON = "NEMA signals where a movement stays green between two phases, unlike in SUMO"


class NemaError(InputError):
    """A program that makes no plan of rings and barriers. The message completes "because …"."""


class NemaPlan(NamedTuple):
    """A program's plan, whose phases have no movements yet."""

    plan: RingPlan
    elements: tuple[int, ...]  # for each phase, which of the program's <phase> elements it is
    caveats: tuple[str, ...]  # lines for the import's report


class _NemaPhase(NamedTuple):
    """One of SUMO's phases, at its place in a ring."""

    number: int
    ring: int
    element: int
    min_green_s: float
    max_green_s: float
    amber_s: float
    all_red_s: float

    @property
    def clearance_s(self) -> float:
        return self.amber_s + self.all_red_s


# For each ring that has phases of its own on one side of the barrier, those phases in order.
_Barrier = list[list[_NemaPhase]]


def is_nema(logic: Element) -> bool:
    return logic.get("type") == "NEMA"


def phase_numbers(text: str) -> list[int]:
    """The numbers in a list of phases. SUMO takes each digit for one, whatever parts them."""
    return [int(letter) for letter in text if letter in "0123456789"]


def read_nema(
    logic: Element, links: Mapping[str, Sequence[int]], begin_s: float
) -> tuple[Program, tuple[str, ...]]:
    """Return a NEMA program, and its lines for the report. The arguments are `read_program`'s.

    Raises:
        NemaError: If its rings make no plan.
    """
    plan, elements, caveats = nema_plan(logic, begin_s)
    states = [logic.named("phase")[index].get("state") for index in elements]
    lights = {movement: _lights(plan, states, indices) for movement, indices in links.items()}
    if any(_is_handed_on(plan, letters) for letters in lights.values()):
        caveats += (_HANDED_ON,)
    sumo = SumoProgram(
        xml=ElementTree.tostring(logic.as_tree(), encoding="unicode"),
        phases=tuple((index,) for index in elements),
        lights=lights,
    )
    plan = plan.replace(source_id=shortened(logic.get("id"), 500) or None, sumo=sumo)
    return Program(sumo=sumo, rings=plan), caveats


def nema_plan(logic: Element, begin_s: float) -> NemaPlan:
    """Return a program's phases and times, for a run that starts at SUMO's time `begin_s`.

    Raises:
        NemaError: If its rings make no plan.
    """
    params = {param.get("key"): param for param in logic.named("param")}
    values = {key: param.get("value") for key, param in params.items()}
    caveats = [_AT_FIXED_SPLITS]
    barriers = _barriers(logic, values, caveats)
    coordinated = _coordinated(barriers, values)
    if is_true(values.get("coordinate-mode", "")):
        stated_s = (params[key].seconds("value") for key in CYCLE_KEYS if key in params)
        force_offs_s, cycle_s = _force_offs_s(
            barriers, coordinated, next(stated_s, _DEFAULT_CYCLE_S), caveats
        )
        is_type_170 = "170" in values.get("controllerType", "")
        reference_s = _reference_s(coordinated, force_offs_s, is_type_170)
        zero_s = offset_s(logic, begin_s) - reference_s
        first_s = _barrier_end_s(barriers[-1], force_offs_s) - cycle_s
    else:
        force_offs_s, zero_s, first_s = _free_green_ends_s(barriers), 0.0, 0.0
        caveats.append(_FREE_RUNNING)
    phases = list(_timed(barriers, force_offs_s, first_s, caveats))
    try:
        plan = RingPlan.checked({"phases": phases, "coordinated": [p.number for p in coordinated]})
    except InputError:
        raise NemaError("its times are impossible") from None
    if not is_a_cycle(plan.cycle_s):
        raise NemaError("its cycle is not between 1 s and 10 minutes")
    own_offset_s = round(rings.starting_at(plan, zero_s + first_s).offset_s, _DIGITS)
    elements = tuple(phase.element for barrier in barriers for run in barrier for phase in run)
    return NemaPlan(
        plan.replace(offset_s=own_offset_s % plan.cycle_s), elements, tuple(dict.fromkeys(caveats))
    )


def _barriers(logic: Element, values: Mapping[str, str], caveats: list[str]) -> list[_Barrier]:
    """Ring 2 is left out where it only repeats ring 1, as it does for the stem of a T junction.

    Any other phase that is in both rings has two greens. In ring 2 it gets the lowest free number.
    """
    listed = [phase_numbers(values.get(key, "")) for key in RING_KEYS]
    for numbers in listed:
        used = [number for number in numbers if number]
        if len(numbers) > 4 or not (any(numbers[:2]) and any(numbers[2:])):
            raise NemaError("a ring does not list one or two phases on each side of the barrier")
        if len(set(used)) < len(used):
            raise NemaError("a ring lists a phase twice")
    free_numbers = (number for number in count(1) if number not in listed[0] + listed[1])
    barriers = []
    for side in (slice(0, 2), slice(2, 4)):
        first, second = ([number for number in numbers[side] if number] for numbers in listed)
        barrier = [[_phase(logic, number, 1, caveats) for number in first]]
        if second != first:
            barrier.append([])
            for number in second:
                phase = _phase(logic, number, 2, caveats)
                if number in listed[0]:
                    phase = phase._replace(number=next(free_numbers))
                barrier[1].append(phase)
        barriers.append(barrier)
    return barriers


def _phase(logic: Element, number: int, ring: int, caveats: list[str]) -> _NemaPhase:
    elements = logic.named("phase")
    names = [element.get("name").strip() for element in elements]
    if str(number) not in names:
        raise NemaError("a ring lists a phase that the program does not have")
    index = names.index(str(number))
    element = elements[index]
    duration_s = element.seconds("duration")
    least_s, most_s = element.seconds("minDur", duration_s), element.seconds("maxDur", -1.0)
    if most_s < least_s:
        most_s = max(duration_s, least_s)
        caveats.append(_NO_MAXIMUM)
    amber_s, all_red_s = element.seconds("yellow", 0.0), element.seconds("red", 0.0)
    return _NemaPhase(number, ring, index, least_s, most_s, amber_s, all_red_s)


def _coordinated(barriers: Sequence[_Barrier], values: Mapping[str, str]) -> list[_NemaPhase]:
    """The phases that the offset refers to: one in each ring, on one side of the barrier."""
    named = phase_numbers(values.get("coordinatePhases", values.get("barrier2Phases", "")))
    listed = [phase_numbers(values.get(key, "")) for key in RING_KEYS]
    for barrier, side in zip(barriers, (slice(0, 2), slice(2, 4)), strict=True):
        sides = [[number for number in numbers[side] if number] for numbers in listed]
        if len(named) == 2 and named[0] in sides[0] and named[1] in sides[1]:
            places = [sides[0].index(named[0]), sides[1].index(named[1])]
            return [run[place] for run, place in zip(barrier, places, strict=False)]
    raise NemaError("barrier2Phases does not name a phase of each ring on one side of the barrier")


def _green_ends_s(barrier: _Barrier, start_s: float) -> dict[int, float]:
    """By number, when each phase's maximum green ends if this side begins at `start_s`."""
    ends_s = {}
    for run in barrier:
        clock_s = start_s
        for phase in run:
            ends_s[phase.number] = clock_s + phase.max_green_s
            clock_s += phase.max_green_s + phase.clearance_s
    return ends_s


def _barrier_end_s(barrier: _Barrier, green_ends_s: Mapping[int, float]) -> float:
    """Both rings turn yellow together, and cross when the longer clearance is over."""
    last = [run[-1] for run in barrier]
    return max(green_ends_s[p.number] for p in last) + max(p.clearance_s for p in last)


def _free_green_ends_s(barriers: Sequence[_Barrier]) -> dict[int, float]:
    first, second = barriers
    ends_s = _green_ends_s(first, 0.0)
    return ends_s | _green_ends_s(second, _barrier_end_s(first, ends_s))


def _force_offs_s(
    barriers: Sequence[_Barrier],
    coordinated: Sequence[_NemaPhase],
    cycle_s: float,
    caveats: list[str],
) -> tuple[dict[int, float], float]:
    """By number, when in a coordinated cycle each green must end; and that cycle's length.

    Time that the splits leave over goes to the coordinated phases, which turn green early.
    """
    splits_s = [
        [sum(phase.max_green_s + phase.clearance_s for phase in run) for run in barrier]
        for barrier in barriers
    ]
    spare_s = cycle_s - sum(map(max, splits_s))
    if abs(spare_s) > SAME_S or any(max(each) - min(each) > SAME_S for each in splits_s):
        caveats.append(_NOT_THE_CYCLE)
    force_offs_s: dict[int, float] = {}
    start_s = 0.0
    for barrier, lengths_s in zip(barriers, splits_s, strict=True):
        force_offs_s |= _green_ends_s(barrier, start_s)
        start_s += max(lengths_s)
        if spare_s > 0 and coordinated[0] in barrier[0]:
            start_s += spare_s
            for run, first in zip(barrier, coordinated, strict=True):
                for phase in run[run.index(first) :]:
                    force_offs_s[phase.number] += spare_s
    return force_offs_s, start_s


def _reference_s(
    coordinated: Sequence[_NemaPhase], force_offs_s: Mapping[int, float], is_type_170: bool
) -> float:
    """The moment in the cycle that SUMO's offset gives.

    For Type 170 it is the first end of a coordinated phase's red clearance, though SUMO's manual
    names the start of its yellow. For TS2 it is the next start of a coordinated phase after that,
    which is the earlier start unless the two phases do not overlap.
    """
    end_s = min(force_offs_s[phase.number] + phase.clearance_s for phase in coordinated)
    if is_type_170:
        return end_s
    starts_s = [force_offs_s[phase.number] - phase.max_green_s for phase in coordinated]
    if max(starts_s) > end_s - SAME_S / 2:
        return max(starts_s)
    return min(starts_s)


def _timed(
    barriers: Sequence[_Barrier],
    force_offs_s: Mapping[int, float],
    start_s: float,
    caveats: list[str],
) -> Iterator[dict[str, Any]]:
    """The keys of each `RingPhase`, when the first barrier begins at `start_s`."""
    for barrier_number, barrier in enumerate(barriers, start=1):
        end_s = _barrier_end_s(barrier, force_offs_s)
        longest_clearance_s = max(run[-1].clearance_s for run in barrier)
        for run in barrier:
            clock_s = start_s
            for phase in run:
                green_s = max(force_offs_s[phase.number] - clock_s, phase.min_green_s)
                all_red_s = phase.all_red_s
                if phase is run[-1]:
                    green_s = end_s - longest_clearance_s - clock_s
                    all_red_s = longest_clearance_s - phase.amber_s
                if all_red_s - phase.all_red_s > SAME_S:
                    caveats.append(_LONGER_RED)
                clock_s += green_s + phase.clearance_s
                yield {
                    "number": phase.number,
                    "ring": phase.ring,
                    "barrier": barrier_number,
                    "duration_s": round(green_s, _DIGITS),
                    "amber_s": phase.amber_s,
                    "all_red_s": round(all_red_s, _DIGITS),
                    "min_green_s": phase.min_green_s,
                }
        start_s = end_s


def _lights(plan: RingPlan, states: Sequence[str], indices: Sequence[int]) -> str:
    """A movement's letter in each phase, and then its letter for the rest of the cycle."""
    given = [{state[index] for index in indices} for state in states]
    letters = [best(_LETTERS.get(letter, RED) for letter in lanes) for lanes in given]
    is_never_stopped = all(
        any(all(letters[index] != RED for index in run) for run in runs) for runs in plan.barriers
    )
    if not (is_never_stopped and any(_ON_RED in lanes for lanes in given)):
        return "".join(letters) + RED
    greens = (best(_LETTERS.get(letter, RED) for letter in lanes - {_ON_RED}) for lanes in given)
    return "".join(greens) + PERMITTED


def _is_handed_on(plan: RingPlan, letters: str) -> bool:
    """Whether a movement gets the same light again just as one of its phases ends."""
    starts_s, ends_s = [], []
    for start_s, phase, letter in zip(rings.starts_s(plan), plan.phases, letters, strict=False):
        if letter != RED:
            starts_s.append((letter, start_s))
            ends_s.append((letter, round(start_s + phase.length_s, _DIGITS) % plan.cycle_s))
    return any(
        next_letter == letter and abs(start_s - end_s) < SAME_S
        for letter, end_s in ends_s
        for next_letter, start_s in starts_s
    )
