"""A report's results: the summary, each movement, corridors and emissions."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from gsomviewer.app.widgets.text import clock_text
from gsomviewer.features.report import assumptions, figures
from gsomviewer.features.report.cases import Case
from gsomviewer.features.report.content import (
    Block,
    Cell,
    Column,
    Heading,
    Paragraph,
    Report,
    Row,
    Section,
    Table,
    Toned,
    in_words,
)
from gsomviewer.features.report.counts_check import counts_check
from gsomviewer.features.report.timing_sheets import timing_sheets
from gsomviewer.formats.counts.record import counted_periods
from gsomviewer.version import __version__
from solver.analysis import movement_rows
from solver.analysis.green_bands import Corridor, corridors, green_bands
from solver.analysis.movement_results import level_of_service
from solver.analysis.routes import is_route
from solver.network.right_of_way import minor_roads
from solver.scenario import Scenario
from solver.schema import Node
from solver.signals.controllers import controllers
from solver.simulation.measures import MEASURES

# On paper, the junctions without signals that have most delay. A workbook lists them all.
MAX_UNSIGNALISED = 30
MAX_CORRIDORS = 4
_MAX_JUNCTIONS_FIRST = 3  # more than these follow the map

_TRAFFIC = ("entered", "exited", "waiting", "vehicle_km", "stops", "vehicle_hours", "delay_hours")
_ALONE = tuple(movement_rows.COLUMNS)
_COMPARED = tuple(key for key in _ALONE if key not in ("capacity", "mean_queue"))
_STAGES = ("Before", "After")
_CONTROLS = {"priority": "Give way", "roundabout": "Roundabout", "all_way_stop": "All-way stop"}
_LEVEL_TONES = {"E": "warning", "F": "bad"}
_SAME_WITHIN_PERCENT = 0.5
_WHAT_DELAY_IS = (
    "Control delay is the figure to quote. Traffic is simulated as arriving evenly, and the "
    "overflow term adds the queues that form by chance, by the Highway Capacity Manual. The other "
    "totals, and the emissions, are those of even arrivals. Retiming shows these figures too, "
    "beside those of random arrivals."
)
_SLOW_ON_OPEN_ROADS = (
    "In this scenario's model, traffic drives below the limit even on an open road. That counts as "
    "delay and as queueing, so the levels of service are worse than the junctions alone would give."
)


def build_report(after: Case, before: Case | None, *, is_complete: bool) -> Report:
    """The whole report.

    Args:
        after: The scenario that the report is about.
        before: The one to compare it with, if any.
        is_complete: Whether to list every junction, however many there are.
    """
    cases, scenario = [before, after] if before else [after], after.scenario
    nodes, left_out = _junctions_listed(cases, is_complete)
    sections = [
        Section("Summary", list(_summary(cases, nodes))),
        Section("Signal timing", list(timing_sheets(after, before and before.scenario))),
        Section("Movements", list(_movements(cases, nodes, left_out))),
        Section("Counts", list(counts_check(cases))),
        Section("Corridors", list(_corridors(scenario, before and before.scenario)), bool(before)),
        Section("Emissions", list(_emissions(cases))),
        Section("Assumptions", list(assumptions.blocks(scenario))),
    ]
    today = datetime.date.today()
    return Report(
        scenario.name or "Untitled network",
        f"Traffic report  ·  {today.day} {today:%B %Y}  ·  gsomviewer {__version__}",
        [section for section in sections if section.blocks],
    )


def _summary(cases: Sequence[Case], nodes: Sequence[Node]) -> Iterator[Block]:
    after, scenario = cases[-1], cases[-1].scenario
    yield from assumptions.cautions([case.scenario for case in cases])
    yield Paragraph(" ".join(_findings(cases, nodes)))
    if 0 < len(nodes) <= _MAX_JUNCTIONS_FIRST:
        yield _junction_table(cases, nodes)
    yield from _totals(cases)
    clock = clock_text(after.busiest.time_s, scenario.simulation.duration_s)
    caption = (
        f"The network at its fullest, {clock} into the run{' after the change' * (len(cases) > 1)}."
    )
    yield figures.map_figure(scenario, after.busiest, 370, caption)
    if len(nodes) > _MAX_JUNCTIONS_FIRST:
        yield Heading("Junctions")
        yield _junction_table(cases, nodes)


def _totals(cases: Sequence[Case]) -> Iterator[Block]:
    """The delay a vehicle and its two parts, and then the run's totals."""
    delays = {"Delay a vehicle": [case.delay_each_s for case in cases]}
    if has_overflow := _has_overflow(cases):
        delays = {
            "Control delay a vehicle": [case.control_delay_each_s for case in cases],
            "of which with even arrivals": delays["Delay a vehicle"],
            "of which overflow term": [case.overflow_each_s for case in cases],
        }
    rows = [Row([name, "s", *s, *_change(s, True)], decimals=1) for name, s in delays.items()]
    rows += [
        _total_row(cases, key)
        for key in _TRAFFIC
        if key in MEASURES and getattr(cases[-1].totals, key) is not None
    ]
    yield Table([Column("Over the whole run"), Column("Unit"), *_stage_columns(cases)], rows)
    if has_overflow:
        yield Paragraph(_WHAT_DELAY_IS, "note")


def _has_overflow(cases: Sequence[Case]) -> bool:
    return any(case.overflow_hours > 1e-9 for case in cases)


def _findings(cases: Sequence[Case], nodes: Sequence[Node]) -> Iterator[str]:
    after, scenario = cases[-1], cases[-1].scenario
    signals = len(controllers(scenario.network))
    period = assumptions.duration_text(scenario.simulation.duration_s)
    roads, lights = _counted(len(scenario.roads), "road"), _counted(signals, "signal")
    yield f"This report covers {period} of traffic on {roads} with {lights}."
    if periods := sorted(set(counted_periods(scenario).values()) - {""}):
        yield f"The traffic was counted at {in_words(periods)}."
    first_s, last_s = cases[0].control_delay_each_s, after.control_delay_each_s
    delay = "control delay" if _has_overflow(cases) else "delay"
    if len(cases) > 1 and cases[0].scenario.name != scenario.name:
        yield f"“Before” is {cases[0].scenario.name or 'the baseline'}."
    if last_s is None:
        yield "No traffic uses it."
    elif len(cases) == 1 or not first_s:
        yield f"The average {delay} is {last_s:,.1f} s a vehicle."
    elif abs(percent := 100 * (last_s / first_s - 1)) < _SAME_WITHIN_PERCENT:
        yield f"The average {delay} stays at about {last_s:,.1f} s a vehicle."
    else:
        yield (
            f"The average {delay} {'falls' if percent < 0 else 'rises'} from {first_s:,.1f} to "
            f"{last_s:,.1f} s a vehicle, by {abs(percent):,.0f}\u00a0%."
        )
    if len(nodes) == 1 and all(case.movements for case in cases):
        grades = [_whole_junction(c.movements, c.scenario)["level_of_service"] for c in cases]
        if grades[-1]:
            was = f" (before, {grades[0]})" if len(cases) > 1 and grades[0] else ""
            yield f"The junction's level of service is {grades[-1]}{was}."
    if after.movements:
        worst = max(
            after.movements, key=lambda row: (round(row.performance.v_c, 6), row.performance.flow)
        )
        yield (
            f"The most heavily loaded approach is {worst.approach} at {worst.node}, with a v/c of "
            f"{Column('', decimals=2).text(worst.performance.v_c)}."
        )
    if overloaded := sum(row.performance.v_c > 1 for row in after.movements):
        yield f"Demand is above capacity on {_counted(overloaded, 'movement')}."


def _junctions_listed(cases: Sequence[Case], is_complete: bool) -> tuple[list[Node], int]:
    """The signals and then the other junctions, and how many are left out."""
    nodes: dict[str, Node] = {}
    delays: Counter[str] = Counter()
    for case in cases[::-1]:
        for row in case.movements:
            nodes.setdefault(row.node, case.scenario.network.nodes[row.node])
            delays[row.node] += round(row.performance.demand * row.performance.control_delay_s)
    others = [node for node in nodes.values() if not node.signal]
    count = len(others) if is_complete else MAX_UNSIGNALISED
    kept = {node.id for node in sorted(others, key=lambda node: -delays[node.id])[:count]}
    listed = [node for node in nodes.values() if node.signal or node.id in kept]
    return sorted(listed, key=lambda node: not node.signal), len(nodes) - len(listed)


def _junction_table(cases: Sequence[Case], nodes: Sequence[Node]) -> Table:
    keys = ("flow", "v_c", "control_delay_s", "level_of_service")
    by_node: list[dict[str, list[movement_rows.Row]]] = [{} for _ in cases]
    for case, found in zip(cases, by_node, strict=True):
        for row in case.movements:
            found.setdefault(row.node, []).append(row)
    rows = []
    for node in nodes:
        wholes = [
            _whole_junction(found[node.id], case.scenario) if node.id in found else {}
            for case, found in zip(cases, by_node, strict=True)
        ]
        cells = [_toned(key, whole.get(key)) for key in keys for whole in wholes]
        rows.append(Row([node.id, _control_of(node), *cells]))
    columns = [
        c._replace(title="Highest v/c") if c.title == "v/c" else c for c in _columns(keys, cases)
    ]
    return Table([Column("Junction"), Column("Control"), *columns], rows)


def _whole_junction(
    rows: Sequence[movement_rows.Row], scenario: Scenario
) -> dict[str, float | str | None]:
    node = scenario.network.nodes[rows[0].node]
    # A roundabout is judged by its entries: the traffic going round was counted where it entered.
    entries = minor_roads(scenario.network, node) if node.control == "roundabout" else ()
    each = [row.performance for row in [row for row in rows if row.road in entries] or rows]
    delay_s = sum(p.demand * p.control_delay_s for p in each) / sum(p.demand for p in each)
    # The manual grades a whole junction by its delay alone, and one with a main road not at all.
    is_graded = node.signal or node.control in ("roundabout", "all_way_stop")
    return {
        "flow": sum(p.flow for p in each),
        "v_c": max(p.v_c for p in each),
        "control_delay_s": delay_s,
        "level_of_service": level_of_service(delay_s, 0.0, bool(node.signal))
        if is_graded
        else None,
    }


def _movements(cases: Sequence[Case], nodes: Sequence[Node], left_out: int) -> Iterator[Block]:
    if not nodes:
        return
    keys = _COMPARED if len(cases) > 1 else _ALONE
    # The turn's words may differ between the cases, so a movement is matched by its roads.
    found = [{(row.node, row.road, row.onto): row for row in case.movements} for case in cases]
    places = {node.id: place for place, node in enumerate(nodes)}
    listed = {key: row for each in found[::-1] for key, row in each.items() if row.node in places}
    rows = []
    for match, row in sorted(listed.items(), key=lambda pair: places[pair[1].node]):
        cells = [
            _toned(key, each[match].value(key) if match in each else None)
            for key in keys
            for each in found
        ]
        rows.append(Row([row.approach, row.turn, *cells], row.node))
    if not cases[-1].scenario.model.has_saturation_flow:
        yield Paragraph(_SLOW_ON_OPEN_ROADS, "warning")
    yield Paragraph(
        "Control delay includes the overflow term. A queue is that of the lane group which the "
        "movement waits in. A v/c above 0.9 and levels of service E and F are shaded."
        + f" Junctions with less delay are left out ({left_out:,} of them): a workbook lists all."
        * bool(left_out),
        "note",
    )
    yield Table([Column("Approach"), Column("Turn"), *_columns(keys, cases)], rows, "Junction")


def _corridors(after: Scenario, before: Scenario | None) -> Iterator[Block]:
    # A responsive signal keeps no cycle, so it has no band.
    found = [c for c in corridors(after) if not any(_responds(after, id) for id in c.signal_ids)]
    for place, corridor in enumerate(found[:MAX_CORRIDORS]):
        is_compared = before is not None and _has_corridor(before, after, corridor)
        stages = [("Before. ", before), ("After. ", after)] if is_compared else [("", after)]
        yield Heading(corridor.title, starts_page=place > 0 and is_compared)
        widths_s = []
        for stage, scenario in stages:
            assert scenario
            bands, nodes = green_bands(scenario, corridor), scenario.network.nodes
            widths_s.append([band.width_s for band in bands])
            signals = {id: nodes[id].signal for id in corridor.signal_ids}
            notes = {
                id: f"{s.offset_s % s.cycle_s:g} s of {s.cycle_s:g}"
                for id, s in signals.items()
                if s
            }
            caption = f"{stage}The green bands at the speed limit, with each offset and cycle."
            yield figures.band_figure(bands, notes, caption)
        ways = corridor.title, f"{corridor.signal_ids[-1]} to {corridor.signal_ids[0]}"
        columns = [
            Column("Bandwidth (s)", stage, 0) for stage in (_STAGES if is_compared else [""])
        ]
        rows = [
            Row([way, *each]) for way, each in zip(ways, zip(*widths_s, strict=True), strict=False)
        ]
        yield Table([Column("Direction"), *columns], rows)
    if len(found) > MAX_CORRIDORS:
        yield Paragraph(f"These are the first {MAX_CORRIDORS} of {len(found)} corridors.", "note")


def _responds(scenario: Scenario, node_id: str) -> bool:
    signal = scenario.network.nodes[node_id].signal
    return bool(signal and signal.is_responsive)


def _has_corridor(before: Scenario, after: Scenario, corridor: Corridor) -> bool:
    """Whether the baseline has the corridor's roads, with signals in the same places."""
    routes = [route for route in (corridor.outbound, corridor.inbound) if route]

    def signals(scenario: Scenario) -> list[str | None]:
        ends = (scenario.network.roads[id].end for route in routes for id in route)
        nodes = scenario.network.nodes
        return [id if nodes[id].signal and not _responds(scenario, id) else None for id in ends]

    return all(is_route(before.network, r) for r in routes) and signals(before) == signals(after)


def _emissions(cases: Sequence[Case]) -> Iterator[Block]:
    keys = [
        key for key in MEASURES if key.endswith("_g") and getattr(cases[-1].totals, key) is not None
    ]
    rows = [_total_row(cases, key)._replace(group="In all") for key in keys]
    for key in keys:
        each = [
            grams / totals.vehicle_km if grams is not None and totals.vehicle_km > 0 else None
            for totals in (case.totals for case in cases)
            for grams in [getattr(totals, key)]
        ]
        cells = [MEASURES[key].label, "g/km", *each, *_change(each, True)]
        rows.append(
            Row(cells, "For each vehicle", MEASURES[key].decimals + 2 * ((each[-1] or 0) < 10))
        )
    yield Table([Column("Emitted"), Column("Unit"), *_stage_columns(cases)], rows)
    rates = assumptions.emission_model(cases[-1].scenario)
    yield Paragraph(
        f"These are for even arrivals. Queues that form by chance add more. {rates}", "note"
    )


def _total_row(cases: Sequence[Case], key: str) -> Row:
    measure, values = MEASURES[key], [getattr(case.totals, key) for case in cases]
    is_cost = key not in ("entered", "exited", "vehicle_km")
    cells = [measure.label, measure.unit, *values, *_change(values, is_cost)]
    return Row(cells, decimals=0 if measure.unit == "veh" else measure.decimals)


def _stage_columns(cases: Sequence[Case]) -> list[Column]:
    if len(cases) == 1:
        return [Column("Value", decimals=1)]
    return [*(Column(stage, decimals=1) for stage in _STAGES), Column("Change (%)", "", 1, True)]


def _change(values: Sequence[float | None], is_cost: bool) -> list[Cell]:
    """The cell for the change in percent, if there is a baseline."""
    if len(values) == 1:
        return []
    before, after = values
    if before is None or after is None or before < 1e-6:
        return [None]
    percent = 100 * (after / before - 1)
    is_toned = is_cost and abs(percent) >= _SAME_WITHIN_PERCENT
    return [Toned(percent, "bad" if percent > 0 else "good") if is_toned else percent]


def _columns(keys: Iterable[str], cases: Sequence[Case]) -> list[Column]:
    return [
        Column(title, stage, measure.decimals, is_centred=key == "level_of_service")
        for key in keys
        for measure in [movement_rows.COLUMNS[key]]
        for title in [f"{measure.label} ({measure.unit})".removesuffix(" ()")]
        for stage in (_STAGES if len(cases) > 1 else [""])
    ]


def _toned(key: str, value: float | str | None) -> Cell:
    if isinstance(value, str):
        return Toned(value, _LEVEL_TONES[value]) if value in _LEVEL_TONES else value
    if key == "v_c" and value is not None and value > 0.9:
        return Toned(value, "bad" if value > 1 else "warning")
    return value


def _control_of(node: Node) -> str:
    has_signs = node.minor or node.give_way
    return (
        "Signal"
        if node.signal
        else _CONTROLS.get(node.control, "Give way" if has_signs else "None")
    )


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no':{',' * bool(count)}} {noun}{'s' * (count != 1)}"
