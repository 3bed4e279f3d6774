"""NEMA programs as SUMO takes them, and ring plans as tables."""

from typing import NamedTuple

from solver.signals.rings import starts_s

RINGS = {"ring1": "1,2,3,4", "ring2": "5,6,7,8", "barrierPhases": "4,8", "barrier2Phases": "2,6"}


class NemaPhase(NamedTuple):
    state: str
    max_green_s: float
    yellow_s: float = 3
    red_s: float = 2
    min_green_s: float = 5


def coordinated(cycle_s):
    return {"coordinate-mode": "true", "total-cycle-length": cycle_s}


def nema_program(phases, params, offset=0, id="T"):
    """A <tlLogic> with these phases by number. The params replace those of the standard rings."""
    lines = [f'<tlLogic id="{id}" type="NEMA" programID="nema" offset="{offset}">']
    for number, (state, most_s, yellow_s, red_s, least_s) in phases.items():
        lines.append(
            f'<phase duration="99" name="{number}" state="{state}" minDur="{least_s}" '
            f'maxDur="{most_s}" vehext="2" yellow="{yellow_s}" red="{red_s}"/>'
        )
    lines += [f'<param key="{key}" value="{value}"/>' for key, value in (RINGS | params).items()]
    return "\n".join([*lines, "</tlLogic>"])


def timing_table(plan):
    """By phase number: its ring, barrier, start on the common clock, green, amber and all-red."""
    table = {}
    for phase, after_s in zip(plan.phases, starts_s(plan), strict=True):
        start_s = round(plan.offset_s + after_s, 3) % plan.cycle_s
        times_s = phase.duration_s, phase.amber_s, phase.all_red_s
        table[phase.number] = (phase.ring, phase.barrier, start_s, *times_s)
    return table
