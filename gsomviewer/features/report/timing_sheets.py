"""A report's sheet for each signal: its junction, phases and times."""

from collections.abc import Iterable, Iterator, Sequence

from gsomviewer.features.report import figures
from gsomviewer.features.report.assumptions import conflict_warnings
from gsomviewer.features.report.cases import Case
from gsomviewer.features.report.content import (
    Block,
    Cell,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
    in_words,
)
from solver.analysis.movement_rows import approach_label, turn_name
from solver.network.movements import Movement, has_street_junctions, used_movements
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Node, Phase, Signal
from solver.signals.controllers import Controller, controllers
from solver.signals.lights import Light, phase_lights, shown_spans
from solver.signals.timing import min_green_s

# With more signals than this, their sheets have no picture of the junction.
MAX_CLOSE_UPS = 60


def timing_sheets(after: Case, before: Scenario | None) -> Iterator[Block]:
    """A sheet for each controller, after a list of them all if there are several."""
    scenario = after.scenario
    found = controllers(scenario.network)
    earlier = {id: node.signal for id, node in before.network.nodes.items()} if before else {}
    if len(found) > 1:
        yield _overview(found, earlier if before else None)
    has_close_ups = len(found) <= MAX_CLOSE_UPS and has_street_junctions(scenario.network)
    for each in found:
        network, old = scenario.network, earlier.get(each.id)
        nodes = [network.nodes[id] for id in each.node_ids]
        streets = dict.fromkeys(r.name for n in nodes for r in network.incoming[n.id] if r.name)
        title = f"Signal {', '.join(each.node_ids)}" + f": {in_words(list(streets)[:4])}" * bool(
            streets
        )
        yield Heading(title, starts_page=has_close_ups and each is not found[0])
        yield Paragraph(" ".join(_facts(scenario, each, old, before is not None)))
        yield from conflict_warnings(network, nodes)
        if has_close_ups:
            caption = "The junction when the network is at its fullest."
            yield figures.map_figure(scenario, after.busiest, 270, caption, each.id)
        for node in nodes:
            place = f"At {node.id}. " * (len(nodes) > 1)
            caption = f"{place}Solid arrows are protected, and dashed ones give way. North is up."
            yield from figures.phase_figures(network, node, caption)
        yield _phase_table(network, nodes, old if old and _same_phases(old, each.signal) else None)
        caption = (
            "Each movement's light. The thin line is red. A hollow green gives way, as does a turn "
            "in brackets above."
        )
        yield figures.timing_figure(network, nodes, caption)


def _overview(found: Sequence[Controller], earlier: dict[str, Signal | None] | None) -> Table:
    stages = ("Before", "After") if earlier is not None else ("",)
    places = _places(
        time_s for each in found for time_s in (each.signal.cycle_s, each.signal.offset_s)
    )
    columns = [
        Column(title, stage, places) for title in ("Cycle (s)", "Offset (s)") for stage in stages
    ]
    rows = []
    for each in found:
        signals = [each.signal] if earlier is None else [earlier.get(each.id), each.signal]
        cycles = [signal.cycle_s if signal else None for signal in signals]
        offsets = [_offset_s(signal) if signal else None for signal in signals]
        rows.append(Row([", ".join(each.node_ids), *cycles, *offsets]))
    return Table([Column("Signal"), *columns], rows)


def _facts(
    scenario: Scenario, controller: Controller, old: Signal | None, is_compared: bool
) -> Iterator[str]:
    signal = controller.signal

    def was(now_s: float, then_s: float | None) -> str:
        is_changed = then_s is not None and abs(then_s - now_s) > 1e-6
        return f"{now_s:g} s" + (f" (before, {then_s:g} s)" if is_changed else "")

    yield f"The cycle is {was(signal.cycle_s, old.cycle_s if old else None)}."
    offset = was(_offset_s(signal), _offset_s(old) if old else None)
    yield f"Phase 1 starts at an offset of {offset}."
    if signal.is_responsive:
        yield (
            f"The signal responds to traffic ({signal.control.replace('_', ' ')}), so its greens "
            "vary from those listed, and its cycle with them."
        )
    if signal.source_id and signal.source_id != controller.id:
        yield f"Its id in the imported file is {signal.source_id}."
    if is_compared and not old:
        yield "There was no signal here before."
    elif old and not _same_phases(old, signal):
        yield f"Its phases have changed: there were {len(old.phases)} before."
    if any(node.signal != signal for _, node in scenario.timeline.nodes.get(controller.id, ())):
        yield "Its timing changes during the run. This sheet gives the plan at the start."


def _phase_table(network: Network, nodes: Sequence[Node], old: Signal | None) -> Table:
    signals = [node.signal for node in nodes if node.signal]
    rows, start_s = [], 0.0
    for index, phase in enumerate(signals[0].phases):
        moving = [
            line
            for node, s in zip(nodes, signals, strict=True)
            for line in _moving(network, node, s.phases[index])
        ]
        if moving and phase.amber_s and not any(_shows_amber(network, n, index) for n in nodes):
            moving.append("No amber shows: all stay green")
        words = "Change between greens" if phase.fixed else "\n".join(moving) or "All red"
        greens: list[Cell] = [old.phases[index].duration_s] if old else []
        own = [signal.phases[index] for signal in signals]
        least_s = max((min_green_s(each) for each in own if not each.is_clearance), default=None)
        times = [start_s, *greens, phase.duration_s, phase.amber_s, phase.all_red_s, least_s]
        rows.append(Row([index + 1, words, *times]))
        start_s += phase.length_s
    places = _places(cell for row in rows for cell in row.cells if isinstance(cell, float))
    greens_s = [
        Column("Green (s)", stage, places) for stage in (("Before", "After") if old else ("",))
    ]
    others = [Column(f"{title} (s)", "", places) for title in ("Amber", "All-red", "Minimum green")]
    first = [
        Column("Phase", "", 0, is_centred=True),
        Column("Movements"),
        Column("Starts (s)", "", places),
    ]
    return Table([*first, *greens_s, *others], rows)


def _moving(network: Network, node: Node, phase: Phase) -> Iterator[str]:
    """A line for each approach that moves, with the turns that give way in brackets."""
    lights, used = phase_lights(network, node, phase), used_movements(network, node)

    def word(movement: Movement) -> str:
        turn = turn_name(network, movement)
        return f"({turn})" if lights[movement] is Light.PERMITTED else turn

    for road in network.incoming[node.id]:
        if turns := [word(m) for m in used if m.road == road.id and m in lights]:
            turns.sort(
                key=lambda turn: ("U-turn", "left", "through", "right").index(turn.strip("()"))
            )
            yield f"{approach_label(network, road)}: {', '.join(dict.fromkeys(turns))}"


def _shows_amber(network: Network, node: Node, index: int) -> bool:
    """Whether any movement with traffic loses its green as a phase ends."""
    assert node.signal
    phases, spans = node.signal.phases, shown_spans(network, node)
    end_s = sum(phase.length_s for phase in phases[:index]) + phases[index].duration_s
    return any(
        light is Light.AMBER and abs(start_s - end_s) < 1e-6
        for movement in used_movements(network, node)
        for start_s, _, light in spans[movement]
    )


def _same_phases(one: Signal, other: Signal) -> bool:
    return [set(p.moving) for p in one.phases] == [set(p.moving) for p in other.phases]


def _offset_s(signal: Signal) -> float:
    return round(signal.offset_s % signal.cycle_s, 6)


def _places(times_s: Iterable[float]) -> int:
    """Whole seconds are printed as such."""
    return int(any(abs(time_s - round(time_s)) > 0.01 for time_s in times_s))
