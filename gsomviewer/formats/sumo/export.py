"""A scenario's signal plans as an additional file for the SUMO network that they came from.

Each is its own <tlLogic> as it was read, with only the durations and the offset changed.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from defusedxml.ElementTree import fromstring

from gsomviewer.formats.networks.lights import GREEN, PERMITTED, RED
from gsomviewer.formats.sumo.elements import Element
from gsomviewer.formats.sumo.programs import Actuation, actuation, is_amber, offset_s
from solver.errors import InputError
from solver.files import write_text
from solver.network.movements import used_movements
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Node, Phase, Signal
from solver.signals.controllers import controller_of
from solver.signals.lights import Light, phase_lights
from solver.signals.timing import green_range_s

# SUMO refuses a second program under the name of one that it has loaded.
_PROGRAM_ID = "gsomviewer"
_LETTERS = {Light.GREEN: GREEN, Light.PERMITTED: PERMITTED}
_SAME_S = 1e-3
_MAX_FAULTS_SHOWN = 5
_NOT_A_PLAN = (".toml", ".sumocfg", ".net.xml", ".rou.xml")


class SumoPlan(NamedTuple):
    source_id: str
    logic: ElementTree.Element
    is_changed: bool


def sumo_plans(scenario: Scenario) -> list[SumoPlan]:
    """Return a <tlLogic> for each of SUMO's signals, as timed at the start of the run.

    Raises:
        InputError: If there is no signal, or one was drawn or rephased here.
    """
    signalised = [node for node in scenario.nodes if node.signal]
    if not signalised:
        raise InputError("This scenario has no signals, so there is no plan to export.")
    if scenario.sumo is None:
        raise InputError(
            "This scenario was not imported from SUMO. Plans are written for the SUMO network "
            "that they came from, with its own signal ids and states."
        )
    controllers: dict[str, list[Node]] = defaultdict(list)
    for node in signalised:
        assert node.signal
        controllers[node.signal.source_id or f"node {node.id}"].append(node)
    plans, faults = [], []
    for nodes in controllers.values():
        try:
            plans.append(_plan(scenario.network, nodes, scenario.sumo.begin_s))
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        more = len(faults) - _MAX_FAULTS_SHOWN
        lines = faults[:_MAX_FAULTS_SHOWN]
        if more > 0:
            lines.append(f"… and {more} more.")
        advice = "Only times can be exported. Change phases in SUMO's netedit, and import again."
        raise InputError("\n".join([*lines, advice]))
    return plans


def write_sumo_plans(scenario: Scenario, path: Path) -> list[SumoPlan]:
    """Write the scenario's plans to an additional file, and return them."""
    if Path(os.path.realpath(path)).name.lower().endswith(_NOT_A_PLAN):
        raise InputError(f"{path} names another kind of file. Give a name such as PLAN.add.xml.")
    plans = sumo_plans(scenario)
    write_text(path, additional_text(plan.logic for plan in plans))
    return plans


def additional_text(elements: Iterable[ElementTree.Element]) -> str:
    """The text of an additional file that holds these elements."""
    root = ElementTree.Element("additional")
    root.extend(elements)
    ElementTree.indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _plan(network: Network, nodes: Sequence[Node], begin_s: float) -> SumoPlan:
    first, *others = nodes
    signal, *siblings = (_checked_stages(network, node) for node in nodes)
    for node, sibling in zip(others, siblings, strict=True):
        if _times(sibling) != _times(signal):
            raise InputError(
                f"The signals at {first.id} and {node.id} are one program in SUMO, "
                f'"{signal.source_id}", but are timed differently here.'
            )
    assert signal.sumo
    try:
        logic = fromstring(signal.sumo.xml, forbid_dtd=True)
        steps = [[logic.findall("phase")[n] for n in numbers] for numbers in signal.sumo.phases]
    except (ElementTree.ParseError, ValueError, IndexError):
        steps = [[]]
    if not all(steps):
        raise InputError(f"The signal at {first.id} has a damaged copy of its SUMO program.")
    pairs = zip(signal.phases, steps, strict=True)
    retimed = [_set_times(first, phase, own) for phase, own in pairs]
    moved_s = (offset_s(_element(logic), begin_s) - signal.offset_s) % signal.cycle_s
    is_changed = any(retimed) or _SAME_S < moved_s < signal.cycle_s - _SAME_S
    was_actuated = actuation(_element(logic), [_element(own[0]) for own in steps])
    if signal.is_responsive:
        is_changed |= _set_actuation(first, signal, logic, steps, was_actuated)
    elif is_changed or was_actuated:
        is_changed = True
        logic.set("type", "static")
    if is_changed:
        logic.set("offset", _seconds_text((signal.offset_s + begin_s) % signal.cycle_s))
    name = logic.get("programID", "")
    logic.set("programID", f"{name}+" if name.startswith(_PROGRAM_ID) else _PROGRAM_ID)
    return SumoPlan(logic.get("id", ""), logic, is_changed)


def _checked_stages(network: Network, node: Node) -> Signal:
    """A node's plan, provided that it shows SUMO's lights in SUMO's order."""
    signal = controller_of(node).stages
    if signal is None or signal.sumo is None:
        raise InputError(
            f"The signal at {node.id} has no fixed program in SUMO: it was drawn or planned here."
        )
    if len(signal.phases) != len(signal.sumo.phases):
        raise InputError(f"The signal at {node.id} has gained or lost a phase here.")
    by_phase = [phase_lights(network, node, phase) for phase in signal.phases]
    for movement in used_movements(network, node):
        road, onto = network.roads[movement.road], network.roads.get(movement.onto)
        own = "".join(_LETTERS.get(lights.get(movement, Light.RED), RED) for lights in by_phase)
        edges = " ".join([*road.source_ids[-1:], *(onto.source_ids[:1] if onto else ())])
        # A movement that SUMO's program does not control is never stopped.
        given = signal.sumo.lights.get(edges, own.replace(RED, GREEN))
        if own != "".join(letter if letter in _LETTERS.values() else RED for letter in given):
            raise InputError(
                f"The signal at {node.id} was rephased here: "
                f"{movement.name} does not have the lights that it has in SUMO."
            )
    return signal


def _times(signal: Signal) -> list[float]:
    times_s = [s for p in signal.phases for s in (p.duration_s, p.amber_s, p.all_red_s)]
    return [round(each, 3) for each in (signal.offset_s % signal.cycle_s, *times_s)]


def _set_times(node: Node, phase: Phase, steps: Sequence[ElementTree.Element]) -> bool:
    """Give SUMO's phases the seconds of the one that stands for them. True if any changed."""
    first, *changes = steps
    ambers = [step for step in changes if is_amber(step.get("state", ""))]
    reds = [step for step in changes if step not in ambers]
    is_changed = False
    for what, new_s, own in (
        ("green", phase.duration_s, [first]),
        ("amber", phase.amber_s, ambers),
        ("all-red", phase.all_red_s, reds),
    ):
        old_s = [_element(step).seconds("duration") for step in own]
        if abs(sum(old_s) - new_s) < _SAME_S:
            continue
        if not (sum(old_s) and new_s):
            verb = "gained" if new_s else "lost"
            raise InputError(f"A phase of the signal at {node.id} has {verb} its {what} here.")
        is_changed = True
        for step, seconds in zip(own, old_s, strict=True):
            _set_duration(step, seconds * new_s / sum(old_s))
    return is_changed


def _set_actuation(
    node: Node,
    signal: Signal,
    logic: ElementTree.Element,
    steps: Sequence[Sequence[ElementTree.Element]],
    old: Actuation | None,
) -> bool:
    """Give SUMO's program an actuated signal's bounds and extension. True if any changed."""
    if signal.control != "actuated":
        raise InputError(f"The signal at {node.id} uses max pressure, which SUMO does not have.")
    bounds_s = [None if phase.is_clearance else green_range_s(phase) for phase in signal.phases]
    if old == Actuation(signal.extension_s, bounds_s):
        return False
    logic.set("type", "actuated")
    for (green, *_), bounds in zip(steps, bounds_s, strict=True):
        for name, seconds in zip(("minDur", "maxDur"), bounds or (), strict=False):
            green.set(name, _seconds_text(seconds))
    for param in logic.findall("param[@key='max-gap']"):
        logic.remove(param)
    ElementTree.SubElement(logic, "param", key="max-gap", value=_seconds_text(signal.extension_s))
    return True


def _set_duration(step: ElementTree.Element, duration_s: float) -> None:
    step.set("duration", _seconds_text(duration_s))
    for name, widen in (("minDur", min), ("maxDur", max)):
        if name in step.attrib:
            step.set(name, _seconds_text(widen(_element(step).seconds(name), duration_s)))


def _element(tree: ElementTree.Element) -> Element:
    element = Element(tree.tag, tree.attrib, Path("The signal's SUMO program"), 1)
    element.children.extend(map(_element, tree))
    return element


def _seconds_text(seconds: float) -> str:
    return f"{seconds:.3f}".rstrip("0").removesuffix(".")
