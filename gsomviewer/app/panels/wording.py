"""What the control panel calls things, in road names."""

from collections.abc import Sequence

from gsomviewer.app.widgets.text import clock_text
from solver.errors import InputError
from solver.network.movement_labels import stop_line_label, turn_name
from solver.network.movements import Movement
from solver.network.network import Network
from solver.scenario import Scenario
from solver.scenario.control_changes import other_node_ids
from solver.scenario.controls import Control, ControlKind, Part
from solver.scenario.event_timeline import EventError
from solver.schema import Node, Road
from solver.schema.fleet import PAPER, PRESETS
from solver.schema.quantities import entries
from solver.signals.controllers import signal_plan
from solver.signals.phase_labels import phase_label
from solver.text import counted

KINDS_TIP = (
    "Adaptive (AP): a road may use what the others leave.\n"
    "Strict (RP): the shares always hold, even if capacity goes unused.\n"
    "Signal: roads take turns."
)

# By preset. A file that gives its own shares has none.
FLEETS: dict[str | None, str] = {
    PAPER: "The paper's cars of 2005",
    None: "The file's own",
    **{key: preset.label for key, preset in PRESETS.items()},
}

_LABELS = {
    ControlKind.ALPHA: "Share α",
    ControlKind.BETA: "Priority β",
    ControlKind.INFLOW: "Inflow",
    ControlKind.DRIVERS: "Drivers",
    ControlKind.OFFSET: "Offset",
    ControlKind.CYCLE: "Cycle",
    ControlKind.SPLIT: "Split",
    ControlKind.EXTENSION: "Extension",
    ControlKind.CAPACITY: "Capacity",
    ControlKind.SPEED: "Limit",
    ControlKind.HEAVY: "Heavy",
    ControlKind.ELECTRIC: "Electric",
    ControlKind.DIESEL: "Diesel",
}


def title(part: Node | Road) -> str:
    if isinstance(part, Road):
        return part.name or _sentence(part.label)
    return f"Node {part.id}" if part.id.isdigit() else part.id


def label(network: Network, control: Control) -> str:
    if control.kind is ControlKind.PRIORITY:
        return f"Priority of {_approach(network, control.subject[0])}"
    if control.kind is ControlKind.TURN and network.roads[control.subject[0]].name:
        return f"{_approach(network, control.subject[0])}: {_turn(network, *control.subject)}"
    if control.kind is ControlKind.PHASE:
        return f"Phase {control.subject[0]}"
    if control.kind in (ControlKind.MIN_GREEN, ControlKind.MAX_GREEN):
        bound = "Min" if control.kind is ControlKind.MIN_GREEN else "Max"
        return f"{bound} green {control.subject[0]}"
    if control.kind is ControlKind.INFLOW and _rises_and_falls(control.part):
        return "Peak"
    return _LABELS.get(control.kind) or _sentence(control.meaning)


def summary(network: Network, part: Node | Road, controls: Sequence[Control]) -> str:
    if isinstance(part, Road):
        return f"{network.length_m(part):,.0f} m, {counted(part.lanes, 'lane')}"
    values = {control.kind: control.value for control in controls}
    incoming, outgoing = network.incoming[part.id], network.outgoing[part.id]
    if part.signal and part.signal.is_responsive:
        return f"{part.signal.control.replace('_', ' ')}, at most:"
    if part.signal:
        others = other_node_ids(part)
        shared = f", shared with {', '.join(others)}" if others else ""
        return f"cycle of {part.signal.cycle_s:.4g} s{shared}"
    if ControlKind.BETA in values:
        return f"{incoming[1].label} gets {values[ControlKind.BETA] * 100:.0f} %"
    if ControlKind.ALPHA in values:
        return f"{values[ControlKind.ALPHA] * 100:.0f} % take {outgoing[0].label}"
    if part.source and outgoing:
        end_s = part.source.end_s
        until = f" until {clock_text(end_s, end_s)}" if end_s else ""
        return f"feeds {outgoing[0].label}{until}"
    return "exit" if network.is_exit(part) else f"{len(incoming)} in, {len(outgoing)} out"


def next_change(scenario: Scenario, part: Part, after_s: float) -> str:
    """Return a note of the part's next recorded change, if there is one."""
    at_s = scenario.timeline.next_change_s(part, after_s)
    if at_s is None:
        return ""
    return f"A change is recorded at {clock_text(at_s, scenario.simulation.duration_s)}."


def refusal(scenario: Scenario, error: InputError) -> str:
    """Word a refused change for the panel, which knows an event by its time."""
    if isinstance(error, EventError):
        _, time_s, reason = error.args
        return f"At {clock_text(time_s, scenario.simulation.duration_s)}, {reason}"
    return str(error)


def phase_names(network: Network, node: Node) -> list[str]:
    """Return who is green in each phase of a node's plan."""
    return [phase_label(network, node, phase) or "all red" for phase in signal_plan(node).phases]


def second_card_summary(controls: Sequence[Control]) -> str:
    kinds = ("priorities" if control.is_priority else "turning shares" for control in controls)
    return " and ".join(dict.fromkeys(kinds))


def _approach(network: Network, road_id: str) -> str:
    """A road into a junction, told apart from others of its street by direction, or else by id."""
    road = network.roads[road_id]
    if not road.name:
        return road.label
    text = stop_line_label(network, road)
    labels = [stop_line_label(network, each) for each in network.incoming[road.end]]
    return f"{road.name} (road {road.id})" if labels.count(text) > 1 else text


def _turn(network: Network, road_id: str, onto_id: str) -> str:
    """Such as "left", with the road that it leads to where there are two such turns."""
    outgoing = network.outgoing[network.roads[road_id].end]
    words = {onto.id: turn_name(network, Movement(road_id, onto.id)) for onto in outgoing}
    is_shared = list(words.values()).count(words[onto_id]) > 1
    return f"{words[onto_id]} to road {onto_id}" if is_shared else words[onto_id]


def _rises_and_falls(part: Part) -> bool:
    source = part.source if isinstance(part, Node) else None
    return source is not None and len({value for _, value in entries(source.inflow) if value}) > 1


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
