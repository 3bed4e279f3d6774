"""What the control panel's gestures do to the document."""

from collections.abc import Mapping

from gsomviewer.app.document import Document
from gsomviewer.app.widgets.text import clock_text
from solver.edits.signals import add_signals, remove_signal
from solver.errors import InputError
from solver.scenario import Scenario
from solver.scenario.controls import ControlKind, control_name, find_control
from solver.schema import Node
from solver.schema.quantities import peak


class ControlEdits:
    """Applies the control panel's changes to the document.

    Remembers the signals and schedules that a change wipes out, to give them back.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._with_signal: dict[str, Node] = {}
        self._with_schedule: dict[str, Node] = {}
        document.opened.connect(self._with_signal.clear)
        document.opened.connect(self._with_schedule.clear)

    def set_controls(self, values: Mapping[str, float], gesture: object) -> None:
        document = self._document
        control = find_control(document.shown.network, next(iter(values)))
        node = control.part
        if control.kind is ControlKind.INFLOW and isinstance(node, Node) and document.from_now:
            _refuse_ended_inflow(node, document.event_time_s(gesture))
        elif control.kind is ControlKind.INFLOW and isinstance(node, Node):
            assert node.source
            # An inflow dragged down to 0 flattens its schedule, which must come back with it.
            earlier = self._with_schedule.get(node.id, node).source
            if peak(node.source.inflow) > 0:
                self._with_schedule[node.id] = node
            elif earlier and earlier.kind == node.source.kind:
                source = node.source.replace(**{earlier.kind: earlier.inflow})
                restored = document.shown.with_parts([node.replace(source=source)])
                document.apply(
                    restored.with_controls(values),
                    f"Change {control.name}",
                    gesture,
                    is_setting=True,
                )
                return
        document.set_controls(values, gesture)

    def set_kind(self, node_id: str, kind: str) -> None:
        scenario = self._document.shown
        node = scenario.network.nodes[node_id]
        rule = {control_name(node_id, ControlKind.STRICT): float(kind == "strict")}
        if (kind == "signal") == bool(node.signal):
            if not node.signal:
                self._document.set_controls(rule)
            return
        if self._document.from_now:
            raise InputError("A signal is there for the whole run. Switch to “from the start”.")
        if node.signal:
            if not node.controller:  # its part of a controller's lights is no plan of its own
                self._with_signal[node_id] = node
            changed = remove_signal(scenario, node_id)
        else:
            changed = self._signalised(scenario, node)
        changed = changed.with_controls(rule)
        self._document.apply(changed, f"Make {node_id} {kind}", is_setting=True)

    def _signalised(self, scenario: Scenario, node: Node) -> Scenario:
        road_ids = {road.id for road in scenario.network.incoming[node.id]}
        earlier = self._with_signal.get(node.id, node).signal
        if earlier and {id for phase in earlier.phases for id in phase.green} == road_ids:
            return scenario.with_parts([node.replace(signal=earlier)])
        return add_signals(scenario, [node.id])


def _refuse_ended_inflow(node: Node, time_s: float) -> None:
    """Raise InputError after the end of a source's schedule, where scaling it does nothing."""
    end_s = node.source.end_s if node.source else None
    if end_s and time_s >= end_s:
        raise InputError(
            f"The inflow at {node.id} ended at {clock_text(end_s, end_s)}. "
            "Go back before then, or lengthen its schedule in Edit mode."
        )
