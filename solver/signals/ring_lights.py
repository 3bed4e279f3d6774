"""The lights of phases that run side by side, as one sequence of stages.

The cycle is cut wherever a light changes. A change that all rings make together becomes a stage's
amber and all-red. Where they change out of step, fixed phases spell it out.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from solver.schema import Phase
from solver.signals.lights import Light

_DIGITS = 6
# A stage this short only parts two rings' changes, and is no green to be retimed.
_SHORTEST_STAGE_S = 2.0

# A light for each movement.
_LightsByMovement = tuple[Light, ...]


class TimedPhase(NamedTuple):
    """A phase, and when in the cycle it turns green. Its movements are spelt out one by one."""

    phase: Phase
    start_s: float


class _CyclePart(NamedTuple):
    """A part of the cycle in which no light changes."""

    start_s: float
    duration_s: float
    lights: _LightsByMovement
    is_change: bool  # some ring is in its amber or all-red


def as_stages(
    timed: Sequence[TimedPhase], cycle_s: float, on_red: Collection[str], free: Collection[str]
) -> list[Phase]:
    """Return the stages that show the same lights, from 0 s.

    Args:
        timed: The phases, with their starts.
        cycle_s: The length of the cycle.
        on_red: The movements that are permitted whenever they have no green.
        free: The movements that are always protected.
    """
    greens: dict[str, list[tuple[Light, TimedPhase]]] = defaultdict(list)
    for each in timed:
        for name in each.phase.moving:
            light = Light.PERMITTED if name in each.phase.permitted else Light.GREEN
            greens[name].append((light, each))
    names = list(dict.fromkeys([*greens, *on_red, *free]))

    def lights_at(time_s: float) -> _LightsByMovement:
        return tuple(
            Light.GREEN if name in free else _light(greens[name], name in on_red, time_s, cycle_s)
            for name in names
        )

    pieces = []
    for start_s, end_s in pairwise(_changes_s(timed, cycle_s)):
        middle_s = (start_s + end_s) / 2
        is_change = any(
            each.phase.duration_s <= (middle_s - each.start_s) % cycle_s < each.phase.length_s
            for each in timed
        )
        pieces.append(_CyclePart(start_s, end_s - start_s, lights_at(middle_s), is_change))
    return _stages(_joined(pieces), names, timed, cycle_s)


def _changes_s(timed: Sequence[TimedPhase], cycle_s: float) -> list[float]:
    times_s = {0.0, round(cycle_s, _DIGITS)}
    for phase, start_s in timed:
        for after_s in (0.0, phase.duration_s, phase.duration_s + phase.amber_s, phase.length_s):
            times_s.add(round((start_s + after_s) % cycle_s, _DIGITS))
    return sorted(times_s)


def _light(
    greens: Sequence[tuple[Light, TimedPhase]], goes_on_red: bool, time_s: float, cycle_s: float
) -> Light:
    """A movement stays green through a change only if another phase goes on with the same light."""

    def goes_on(light: Light, ending: Phase, moment_s: float) -> bool:
        return any(
            phase is not ending
            and other is light
            and (moment_s - start_s) % cycle_s < phase.duration_s
            for other, (phase, start_s) in greens
        )

    shown = Light.PERMITTED if goes_on_red else Light.RED
    for light, (phase, start_s) in greens:
        since_s = (time_s - start_s) % cycle_s
        if since_s >= phase.length_s:
            continue
        if since_s < phase.duration_s or goes_on(
            light, phase, start_s + phase.length_s + 10**-_DIGITS
        ):
            shown = max(shown, light)
        elif since_s < phase.duration_s + phase.amber_s:
            shown = max(shown, Light.AMBER)
    return shown


def _joined(pieces: Sequence[_CyclePart]) -> list[_CyclePart]:
    """Neighbours that show the same, as one."""
    found = []
    for _, alike in groupby(pieces, lambda piece: (piece.lights, piece.is_change)):
        first, *others = alike
        duration_s = first.duration_s + sum(piece.duration_s for piece in others)
        found.append(first._replace(duration_s=round(duration_s, _DIGITS)))
    return found


def _stages(
    pieces: Sequence[_CyclePart], names: Sequence[str], timed: Sequence[TimedPhase], cycle_s: float
) -> list[Phase]:
    def showing(piece: _CyclePart, wanted: Light) -> tuple[str, ...]:
        return tuple(n for n, light in zip(names, piece.lights, strict=True) if light is wanted)

    stages, index = [], 0
    while index < len(pieces):
        piece, change = pieces[index], _plain_change(pieces, index)
        is_fixed = piece.is_change or piece.duration_s < _SHORTEST_STAGE_S
        stage = Phase.model_construct(
            green=showing(piece, Light.GREEN),
            permitted=showing(piece, Light.PERMITTED),
            amber=showing(piece, Light.AMBER),
            duration_s=piece.duration_s,
            amber_s=sum((each.duration_s for each in change if Light.AMBER in each.lights), 0.0),
            all_red_s=sum((e.duration_s for e in change if Light.AMBER not in e.lights), 0.0),
            min_green_s=None if is_fixed else _min_green_s(piece, timed, cycle_s),
            fixed=is_fixed,
        )
        stages.append(stage)
        index += 1 + len(change)
    return stages


def _plain_change(pieces: Sequence[_CyclePart], index: int) -> Sequence[_CyclePart]:
    """The pieces after a stage that are just what its amber and all-red would show."""
    lights = pieces[index].lights
    if Light.AMBER in lights:
        return []
    for count in (2, 1):
        change = pieces[index + 1 : index + 1 + count]
        following = pieces[(index + 1 + count) % len(pieces)].lights
        is_lone = count + 1 == len(pieces)  # a lone stage would stop everything in its change
        if is_lone or len(change) < count or not all(each.is_change for each in change):
            continue
        amber = _during_change(lights, following, Light.AMBER)
        red = _during_change(lights, following, Light.RED)
        shown = [each.lights for each in change]
        if Light.AMBER not in following and shown in ([red], [amber], [amber, red]):
            return change
    return []


def _during_change(
    before: _LightsByMovement, after: _LightsByMovement, ending: Light
) -> _LightsByMovement:
    found = []
    for now, then in zip(before, after, strict=True):
        if now <= Light.AMBER:
            found.append(Light.RED)
        elif then > Light.AMBER:
            found.append(now)
        else:
            found.append(ending)
    return tuple(found)


def _min_green_s(stage: _CyclePart, timed: Sequence[TimedPhase], cycle_s: float) -> float | None:
    """A phase's minimum, shared out among the stages that it spans, so that all may shrink."""
    middle_s = stage.start_s + stage.duration_s / 2
    shares = [
        phase.min_green_s / phase.duration_s
        for phase, start_s in timed
        if phase.min_green_s is not None and (middle_s - start_s) % cycle_s < phase.duration_s
    ]
    return round(stage.duration_s * min(max(shares), 1), 3) if shares else None
