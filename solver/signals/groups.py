"""Signal groups, and the one form in which a green and its clearance time are reported.

A file may write clearance time as a phase's `amber_s` and `all_red_s`, as a phase that lets nothing
go, or as fixed phases. Here all of them become a `Green`, with its amber and its all-red.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from solver.network.movements import Movement, in_conflict, used_movements
from solver.network.network import Network
from solver.schema import Controller, Node, RingPlan, Signal, SignalPlan
from solver.signals import timing
from solver.signals.lights import TOUCHING_S, Light, Span, phase_lights, shown_spans

_DIGITS = 4


class Green(NamedTuple):
    """One green of the cycle and the clearance after it. It starts `start_s` after the offset."""

    start_s: float
    green_s: float
    amber_s: float
    all_red_s: float

    @property
    def split_s(self) -> float:
        return round(self.green_s + self.amber_s + self.all_red_s, _DIGITS)


class SignalGroup(NamedTuple):
    """Movements whose lights change together. Under rings, it is one numbered phase."""

    number: int
    lights: dict[Movement, Light]  # permitted if it gives way in any part of its green
    greens: tuple[Green, ...]


def phase_greens(plan: SignalPlan) -> dict[int, Green]:
    """Return each phase that is not clearance time, by index, with all the clearance after it."""
    phases, starts_s = plan.phases, timing.starts_s(plan)
    if isinstance(plan, RingPlan):
        return {
            index: Green(starts_s[index], phase.duration_s, phase.amber_s, phase.all_red_s)
            for index, phase in enumerate(phases)
        }
    stages = sorted(timing.sharing_phases(plan)) or list(range(len(phases)))
    found = {}
    for index, following in zip(stages, [*stages[1:], stages[0] + len(phases)], strict=True):
        amber_s, all_red_s = phases[index].amber_s, phases[index].all_red_s
        for change in (phases[each % len(phases)] for each in range(index + 1, following)):
            amber_s += change.amber_s + (change.duration_s if change.amber else 0.0)
            all_red_s += change.all_red_s + (0.0 if change.amber else change.duration_s)
        found[index] = Green(starts_s[index], phases[index].duration_s, amber_s, all_red_s)
    return found


def changes_in_steps(plan: SignalPlan) -> bool:
    """Whether lights change at different moments between two stages.

    A stage then has no one amber, and only the signal groups give each movement's true times.
    """
    return isinstance(plan, Signal) and any(p.amber or (p.fixed and p.moving) for p in plan.phases)


def signal_groups(network: Network, controller: Controller) -> list[SignalGroup]:
    """Return a controller's signal groups, with the movements that traffic uses."""
    nodes = [network.nodes[id] for id in controller.node_ids]
    if controller.rings:
        return _phase_groups(network, nodes, controller.rings)
    cycle_s, stages = controller.plan.cycle_s, phase_greens(controller.plan).values()
    unbroken: dict[Movement, tuple[Green, ...]] = {}
    by_greens: dict[tuple[Green, ...], dict[Movement, Light]] = {}
    for node in nodes:
        spans = shown_spans(network, node)
        for movement in used_movements(network, node):
            greens = unbroken[movement] = _unbroken(spans[movement], cycle_s)
            gives_way = any(span.light is Light.PERMITTED for span in spans[movement])
            if greens:
                lights = by_greens.setdefault(greens, {})
                lights[movement] = Light.PERMITTED if gives_way else Light.GREEN
    found = []
    for number, greens in enumerate(sorted(by_greens), start=1):
        foes = [m for m in unbroken if any(_meet(network, m, own) for own in by_greens[greens])]
        others = [*stages, *(green for foe in foes for green in unbroken[foe])]
        cleared = tuple(_with_all_red(green, others, stages, cycle_s) for green in greens)
        found.append(SignalGroup(number, by_greens[greens], cleared))
    return found


def _phase_groups(network: Network, nodes: Sequence[Node], plan: RingPlan) -> list[SignalGroup]:
    found = []
    for index, green in phase_greens(plan).items():
        phase = plan.phases[index]
        lights: dict[Movement, Light] = {}
        for node in nodes:
            shown, used = phase_lights(network, node, phase), used_movements(network, node)
            lights |= {movement: shown[movement] for movement in used if movement in shown}
        found.append(SignalGroup(phase.number, lights, (green,)))
    return sorted(found, key=lambda group: group.number)


def _meet(network: Network, one: Movement, other: Movement) -> bool:
    is_same_node = network.roads[one.road].end == network.roads[other.road].end
    return is_same_node and bool(one.onto) and in_conflict(network, one, other)


def _with_all_red(
    green: Green, following: Iterable[Green], stages: Iterable[Green], cycle_s: float
) -> Green:
    """The all-red lasts from the end of the amber until the first of the following greens."""
    red_s = green.start_s + green.green_s + green.amber_s + TOUCHING_S
    is_in_a_stage = any((red_s - each.start_s) % cycle_s < each.green_s for each in stages)
    if is_in_a_stage or green.split_s >= cycle_s - TOUCHING_S:
        return green
    wait_s = min((each.start_s - red_s + 2 * TOUCHING_S) % cycle_s for each in following)
    return green._replace(all_red_s=max(round(wait_s - TOUCHING_S, _DIGITS), 0.0))


def _unbroken(spans: Sequence[Span], cycle_s: float) -> tuple[Green, ...]:
    """One movement's greens with their ambers. The spans of one green follow each other."""
    found: list[Green] = []
    for start_s, end_s, light in spans:
        seconds, last = end_s - start_s, found[-1] if found else None
        gap_s = (start_s - last.start_s - last.green_s + TOUCHING_S) % cycle_s if last else cycle_s
        if last and light is Light.AMBER:
            found[-1] = last._replace(amber_s=seconds)
        elif last and gap_s < 2 * TOUCHING_S:
            found[-1] = last._replace(green_s=last.green_s + seconds)
        elif light is not Light.AMBER:
            found.append(Green(start_s, seconds, 0.0, 0.0))
    return tuple(Green(*(round(seconds, _DIGITS) for seconds in green)) for green in found)
