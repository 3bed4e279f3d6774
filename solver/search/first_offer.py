"""The search that the Optimise dialog opens with: one or two controls, on a grid that is quick."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from solver.network.network import Network
from solver.scenario import Scenario
from solver.scenario.controls import Control, ControlKind, controls_of
from solver.schema import Node
from solver.search.axes import Axis, independent_greens
from solver.signals.controllers import controller_of, controllers
from solver.signals.loads import peak_loads

MAX_OFFERED_RUNS = 101 * 101
_FEWEST_VALUES = 4
_SLOWEST_KMH = 30.0
_STEP_MULTIPLES = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000)


def offered_axes(scenario: Scenario, selected: Collection[str], max_runs: float) -> list[Axis]:
    """Return what is most worth searching, or nothing if the scenario has no roads.

    That is the timing of a signal, or else the priorities where roads merge, or else a speed
    limit. Selected nodes come first, and then those with the most traffic.

    Args:
        scenario: The scenario to search.
        selected: The ids of the selected nodes.
        max_runs: The grid is coarsened to at most this many points, but no further than about
            four values per control.
    """
    network = scenario.network
    flows = {id: load.flow for id, load in peak_loads(network).items()}
    nodes = sorted(
        scenario.nodes, key=lambda node: -sum(flows[r.id] for r in network.incoming[node.id])
    )
    for among in ([node for node in nodes if node.id in selected], nodes):
        timings = (_timing_axes(scenario, node) for node in among if node.signal)
        if axes := next(filter(None, timings), None) or _priority_axes(network, among):
            return _coarsened(axes, min(max_runs, MAX_OFFERED_RUNS))
    return _coarsened(list(_speed_axes(scenario, flows)), max_runs)


def offered_objective(scenario: Scenario, axes: Sequence[Axis]) -> str:
    """Return F, or delay where vehicles may wait outside the network, which F does not count."""
    network = scenario.network
    speeds = set()
    for road in scenario.roads:
        speeds |= {control.name for control in controls_of(network, road) if _is_speed(control)}
    if any(axis.controls[0] in speeds for axis in axes):
        return "F"  # delay is counted against the limit, so it cannot compare two limits
    has_flows = any(node.source and node.source.kind == "flow" for node in scenario.nodes)
    return "delay_hours" if has_flows or scenario.model.has_street_rules else "F"


def _timing_axes(scenario: Scenario, node: Node) -> list[Axis]:
    """The two longest greens, or the split and offset of a signal that shares its cycle."""
    network, own = scenario.network, controller_of(node)
    timings = [control for control in controls_of(network, node) if control.is_timing]
    is_coordinated = any(
        other.id != own.id and math.isclose(other.plan.cycle_s, own.plan.cycle_s)
        for other in controllers(network)
    )
    if is_coordinated:
        kinds = (ControlKind.SPLIT, ControlKind.OFFSET)
        return [Axis.usual(control) for control in timings if control.kind in kinds]
    longest = sorted(independent_greens(timings), key=lambda control: -control.value)[:2]
    return [Axis.usual(control) for control in timings if control in longest]


def _priority_axes(network: Network, nodes: Sequence[Node]) -> list[Axis]:
    """The priorities at the first two merges, in the order of the file."""
    merges = []
    for node in nodes:
        is_merge = network.is_junction(node) and len(network.incoming[node.id]) > 1
        # Where some roads give way, priorities matter only while the road out is full.
        if is_merge and not node.signal and node.control == "none":
            merges.append(node)
    controls: list[Control] = []
    for node in merges[:2]:
        # Shares add up to 1, so a node's third follows from its other two.
        controls += [control for control in controls_of(network, node) if control.is_priority][:2]
    order = list(network.nodes)
    return [Axis.usual(c) for c in sorted(controls[:2], key=lambda c: order.index(c.part.id))]


def _speed_axes(scenario: Scenario, flows: dict[str, float]) -> Iterator[Axis]:
    """The busiest road's speed limit, up to the highest that the time step already allows."""
    if scenario.roads:
        road = max(scenario.roads, key=lambda road: flows[road.id])
        speed = next(filter(_is_speed, controls_of(scenario.network, road)))
        top_kmh = max(scenario.top_speed_kmh, 2.0)
        yield Axis((speed.name,), min(_SLOWEST_KMH, top_kmh // 2), top_kmh, speed.step)


def _is_speed(control: Control) -> bool:
    return control.kind is ControlKind.SPEED


def _coarsened(axes: Sequence[Axis], max_runs: float) -> list[Axis]:
    """Enlarge each range's step by a round factor, until the grid has about `max_runs` points."""
    most = max(max_runs ** (1 / max(len(axes), 1)) + 1e-9, _FEWEST_VALUES)
    found = []
    for axis in axes:
        coarser = [replace(axis, step=round(axis.step * k, 9)) for k in _STEP_MULTIPLES]
        found.append(next((each for each in coarser if len(each) <= most), coarser[-1]))
    return found
