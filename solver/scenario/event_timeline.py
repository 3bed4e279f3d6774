"""What events make of each node and road as the run goes on."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import TypeVar

from solver.errors import InputError
from solver.network.network import Network
from solver.scenario.controls import (
    ControlKind,
    Part,
    by_part,
    changed_part,
    control_name,
    find_control,
)
from solver.schema import Event, Node, Road, Signal
from solver.schema.quantities import peak
from solver.signals import timing

Version = TypeVar("Version")


class EventError(InputError):
    """Made from the event's number in the file, its time in seconds, and the reason."""

    def __str__(self) -> str:
        number, _, reason = self.args
        return f"events[{number}].set: {reason}"


class EventTimeline:
    """The versions of the parts that events change, each with the time from which it holds."""

    def __init__(self, network: Network, events: Sequence[Event]) -> None:
        self.nodes: dict[str, list[tuple[float, Node]]] = {}
        self.roads: dict[str, list[tuple[float, Road]]] = {}
        for number, event in sorted(enumerate(events, start=1), key=lambda pair: pair[1].time_s):
            try:
                self._record(network, event)
            except InputError as error:
                raise EventError(number, event.time_s, str(error)) from None
        self._responsive: dict[str, tuple[Node, list[tuple[float, Node]]]] = {}
        self._running = {id: _as_run(versions) for id, versions in self.nodes.items()}

    def _record(self, network: Network, event: Event) -> None:
        for name in event.set:
            if find_control(network, name).is_initial:
                raise InputError(f"{name} describes the start, so it cannot change during a run.")
        for part, values in by_part(network, event.set):
            table: dict = self.nodes if isinstance(part, Node) else self.roads
            versions = table.setdefault(part.id, [(0.0, part)])
            latest = versions[-1][1]
            if isinstance(part, Node) and control_name(part.id, ControlKind.INFLOW) in event.set:
                latest = _with_schedule_restored(latest, part)
            versions.append((event.time_s, changed_part(network, latest, values, recorded=True)))

    def node_at(self, node: Node, time_s: float) -> Node:
        """The node as last set by this time, whether or not a new timing has taken over yet."""
        return version_at(self.nodes.get(node.id, [(0.0, node)]), time_s)

    def road_at(self, road: Road, time_s: float) -> Road:
        return version_at(self.roads.get(road.id, [(0.0, road)]), time_s)

    def next_change_s(self, part: Part, after_s: float) -> float | None:
        """When an event next sets one of this part's controls."""
        tables: dict[type, dict] = {Node: self.nodes, Road: self.roads}
        table = tables.get(type(part), {})
        return next((at_s for at_s, _ in table.get(part.id, [])[1:] if at_s > after_s), None)

    def as_run(self, node: Node) -> list[tuple[float, Node]]:
        """The node's versions with the signal that really runs during each.

        A responsive signal is given at its minimum greens. Its clock pauses to extend one, so its
        lights are those of the time less `Frame.signal_lag_s`.
        """
        versions = self._running.get(node.id) or [(0.0, node)]
        if node.signal and node.signal.is_responsive:
            if self._responsive.get(node.id, (None,))[0] is not node:  # the map asks in every frame
                update = {"signal": timing.at_minimum_greens(node.signal)}
                shortest = [(from_s, each.model_copy(update=update)) for from_s, each in versions]
                self._responsive[node.id] = node, shortest
            return self._responsive[node.id][1]
        return versions


def version_at(versions: Sequence[tuple[float, Version]], time_s: float) -> Version:
    begun = bisect_right(versions, time_s, key=lambda version: version[0])
    return versions[max(begun, 1) - 1][1]


def _with_schedule_restored(latest: Node, original: Node) -> Node:
    """An inflow of 0 flattens a schedule, so a later inflow scales the original one."""
    if latest.source and original.source and peak(latest.source.inflow) == 0:
        source = latest.source.replace(**{original.source.kind: original.source.inflow})
        return latest.replace(source=source)
    return latest


def _as_run(versions: list[tuple[float, Node]]) -> list[tuple[float, Node]]:
    asked = [(from_s, node.signal) for from_s, node in versions if node.signal]
    if not asked:
        return versions
    signals = _takeovers(asked)
    times_s = sorted({from_s for from_s, _ in [*versions, *signals]})
    return [(t, version_at(versions, t).replace(signal=version_at(signals, t))) for t in times_s]


def _takeovers(asked: list[tuple[float, Signal]]) -> list[tuple[float, Signal]]:
    """A new timing waits for the running phase to end, and goes on with the next phase.

    A new offset instead puts the signal back on the run's clock, which is what ties it to others.
    """
    running = [asked[0]]
    in_force = waiting = asked[0][1]
    for time_s, signal in asked[1:]:
        if signal == waiting:
            continue
        if time_s == 0:
            running, in_force, waiting = [(0.0, signal)], signal, signal
            continue
        if running[-1][0] > time_s:
            running.pop()  # overtaken before it began
        else:
            in_force = waiting
        index, left_s = running[-1][1].phase_at(time_s)
        offset_s = signal.offset_s
        if offset_s == in_force.offset_s:
            elapsed_s = sum(phase.length_s for phase in signal.phases[: index + 1])
            offset_s = (time_s + left_s - elapsed_s) % signal.cycle_s
        running.append((time_s + left_s, signal.model_copy(update={"offset_s": offset_s})))
        waiting = signal
    return running
