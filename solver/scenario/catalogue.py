"""Which controls a node or a road has, such as `J1.beta`, and what each one means."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from solver import limits
from solver.errors import InputError
from solver.scenario import timing
from solver.scenario.network import Network
from solver.scenario.parts import CappedExit, Node, Road, Signal, Source, Stretch
from solver.scenario.quantities import Schedule, entries, peak, with_share

Part = Node | Road
Range = tuple[float, float]

_SHARE = (0.0, 1.0)
_SECONDS = (0.0, float(limits.MAX_SECONDS))
_FLOW = (0.0, float(limits.MAX_FLOW))


class Control(NamedTuple):
    part: Part
    key: str  # the name without the part's id: "beta", "phase2", "turn.4.7"
    value: float
    meaning: str
    unit: str
    allowed: Range
    usual: Range  # what a slider or a search should span
    step: float
    write: Callable[[float], Part]

    @property
    def name(self) -> str:
        return f"{self.part.id}.{self.key}"

    @property
    def is_initial(self) -> bool:
        """Whether it describes the start of the run, so that no event can set it."""
        return self.key.startswith("initial_")

    @property
    def is_timing(self) -> bool:
        return self.key.startswith(("phase", "offset", "cycle", "split"))


def controls_of(network: Network, part: Part) -> list[Control]:
    if isinstance(part, Road):
        return list(_road_controls(network, part))
    controls: list[Control] = []
    if network.is_junction(part):
        controls += _priority_controls(network, part)
        controls += _turn_controls(network, part)
    if part.signal:
        controls += _signal_controls(network, part, part.signal)
    if part.source:
        controls += _source_controls(network, part, part.source)
    if isinstance(part.exit, CappedExit):
        controls.append(_capacity_control(network, part, part.exit))
    return controls


def _share(part: Part, key: str, value: float, meaning: str, write: Callable[..., Part]) -> Control:
    return Control(part, key, value, meaning, "", _SHARE, _SHARE, 0.01, write)


def _priority_controls(network: Network, node: Node) -> Iterator[Control]:
    incoming = network.incoming[node.id]
    if len(incoming) < 2:
        return
    shares = network.priorities(node)

    def write(road: Road, share: float) -> Node:
        return node.replace(priority=with_share(shares, road.id, share))

    def write_rule(strict: float) -> Node:
        if strict not in (0, 1):
            raise InputError("Give 1 for the strict rule or 0 for the adaptive one.")
        return node.replace(rule="strict" if strict else "adaptive")

    keyed = (
        {"beta": incoming[1]} if len(incoming) == 2 else {f"priority.{r.id}": r for r in incoming}
    )
    for key, road in keyed.items():
        yield _share(node, key, shares[road.id], f"priority of {road.label}", partial(write, road))
    strict = float(node.rule == "strict")
    yield Control(node, "strict", strict, "strict rule", "", _SHARE, _SHARE, 1.0, write_rule)


def _turn_controls(network: Network, node: Node) -> Iterator[Control]:
    incoming, outgoing = network.incoming[node.id], network.outgoing[node.id]
    if len(outgoing) < 2:
        return

    def write(road: Road, onto: Road, share: float) -> Node:
        shares = with_share(network.shares(node, road), onto.id, share)
        return node.replace(turns={**node.turns, road.id: shares})

    is_diverge = len(incoming) == 1 and len(outgoing) == 2
    for road in incoming:
        shares = network.shares(node, road)
        for onto in outgoing[:1] if is_diverge else outgoing:
            key = "alpha" if is_diverge else f"turn.{road.id}.{onto.id}"
            meaning = f"share from {road.label} to {onto.label}"
            yield _share(node, key, shares[onto.id], meaning, partial(write, road, onto))


def _signal_controls(network: Network, node: Node, signal: Signal) -> Iterator[Control]:
    def seconds(
        key: str, value: float, meaning: str, usual: Range, retime: Callable[..., Signal]
    ) -> Control:
        allowed = (-_SECONDS[1], _SECONDS[1]) if key == "offset" else _SECONDS
        return Control(
            node,
            key,
            value,
            meaning,
            "s",
            allowed,
            usual,
            1.0,
            lambda new: node.replace(signal=retime(new)),
        )

    for index, phase in enumerate(signal.phases):
        green = ", ".join(network.roads[road_id].label for road_id in phase.green)
        meaning, usual = (f"green for {green}", (0.0, 120.0)) if green else ("all red", (0.0, 60.0))
        retime = partial(timing.with_phase, signal, index)
        yield seconds(f"phase{index + 1}", phase.duration_s, meaning, usual, retime)
    cycle_s = signal.cycle_s
    yield seconds(
        "offset",
        signal.offset_s,
        "start of the first phase",
        (0.0, cycle_s),
        lambda offset_s: signal.replace(offset_s=offset_s),
    )
    yield seconds(
        "cycle", cycle_s, "cycle length", (20.0, 180.0), partial(timing.with_cycle, signal)
    )
    if timing.has_split(signal):
        yield _share(
            node,
            "split",
            timing.split(signal),
            "first green's share",
            lambda share: node.replace(signal=timing.with_split(signal, share)),
        )


def _source_controls(network: Network, node: Node, source: Source) -> Iterator[Control]:
    def write_inflow(value: float) -> Node:
        return node.replace(source=source.replace(**{source.kind: _scaled(source.inflow, value)}))

    if source.kind == "density":
        jam = (0.0, network.model.jam_density)
        meaning, unit, allowed, usual, step = "arriving density", "veh/km", jam, jam, 1.0
    else:
        usual = _usual_flows(network, network.outgoing[node.id])
        meaning, unit, allowed, step = "arriving flow", "veh/h", _FLOW, 10.0
    yield Control(
        node, "inflow", peak(source.inflow), meaning, unit, allowed, usual, step, write_inflow
    )
    yield _share(
        node,
        "drivers",
        source.drivers_at(0.0),
        "drivers, slow to fast",
        lambda drivers: node.replace(source=source.replace(drivers=drivers)),
    )


def _scaled(schedule: Schedule, new_peak: float) -> Schedule:
    old_peak = peak(schedule)
    if not isinstance(schedule, tuple) or old_peak == 0:
        return new_peak
    return tuple((from_s, value / old_peak * new_peak) for from_s, value in entries(schedule))


def _usual_flows(network: Network, roads: list[Road]) -> Range:
    """Up to the fastest drivers' capacity, rounded up to the next 500 veh/h."""
    capacity = sum(r.lanes * network.speed_kmh(r) for r in roads) * network.model.jam_density / 4
    return 0.0, 500.0 * (capacity // 500 + 1)


def _capacity_control(network: Network, node: Node, exit: CappedExit) -> Control:
    usual = _usual_flows(network, network.incoming[node.id])
    return Control(
        node,
        "capacity",
        exit.capacity,
        "most that can leave",
        "veh/h",
        _FLOW,
        usual,
        10.0,
        lambda capacity: node.replace(exit={"capacity": capacity}),
    )


def _road_controls(network: Network, road: Road) -> Iterator[Control]:
    stretches = road.initial or (Stretch(),)

    def write_initial(field: str, value: float) -> Road:
        return road.replace(initial=[stretch.replace(**{field: value}) for stretch in stretches])

    speeds, jam = (1.0, float(limits.MAX_SPEED_KMH)), (0.0, network.model.jam_density)
    yield Control(
        road,
        "speed",
        network.speed_kmh(road),
        "speed limit",
        "km/h",
        speeds,
        (10.0, 130.0),
        1.0,
        lambda speed: road.replace(speed_kmh=speed),
    )
    yield Control(
        road,
        "initial_density",
        stretches[0].density,
        "density at the start",
        "veh/km",
        jam,
        jam,
        1.0,
        partial(write_initial, "density"),
    )
    yield _share(
        road,
        "initial_drivers",
        stretches[0].drivers,
        "drivers at the start",
        partial(write_initial, "drivers"),
    )
