"""An imported Synchro file against a plain reading of it: `python -m benchmarks.utdf FILE.csv`.

The figures in the manual are for the eight signals of SR 95 in Bullhead City, from the datasets of
github.com/xyluo25/utdf2gmns (MIT licence). The plain reading shares no code with the importer, and
uses other records where it can: Yield for the end of each green, and [Links] for the lanes.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import gsomviewer
from benchmarks.report import report
from solver.network.movements import Movement, lane_groups
from solver.scenario import Scenario
from solver.schema import RingPlan
from solver.signals import rings
from solver.signals.controllers import signal_plan
from solver.signals.lights import Light, shown_spans

# By section, node and record: the cells that are filled, by column.
Tables = dict[tuple[str, str, str], dict[str, str]]


class CountedMovement(NamedTuple):
    """One movement of [Lanes]."""

    node: str
    name: str
    movement: Movement


class PhaseReading(NamedTuple):
    """One numbered phase. Times are in tenths of a second, and `start` is on the common clock."""

    barrier: int
    ring: int
    start: int
    green: int
    yellow: int
    red: int


def read_tables(path: Path) -> Tables:
    tables: Tables = defaultdict(dict)
    section, header = "", [""]
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in filter(None, csv.reader(file)):
            if row[0].startswith("["):
                section = row[0].strip("[]")
            elif row[0] == "RECORDNAME":
                header = row
            elif len(row) > 2 and section != "Nodes":
                cells = zip(header[2:], row[2:], strict=False)
                tables[section, row[1], row[0]] = {k: v.lstrip("*") for k, v in cells if v}
    return tables


def counted_columns(tables: Tables) -> Iterator[CountedMovement]:
    for section, node, record in list(tables):
        if (section, record) == ("Lanes", "Volume"):
            ups, dests = (tables["Lanes", node, key] for key in ("Up Node", "Dest Node"))
            for name, volume in tables[section, node, record].items():
                if float(volume):
                    yield CountedMovement(
                        node, name, Movement(f"{ups[name]}_{node}", f"{node}_{dests[name]}")
                    )


def wrong_lanes(tables: Tables, scenario: Scenario, column: CountedMovement) -> bool:
    """Whether the approach has other lanes than its link, or the movement fewer than its own."""
    groups = lane_groups(scenario.network, scenario.network.roads[column.movement.road])
    serving = sum(group.lanes for group in groups if column.movement.onto in group.to)
    own = max(int(tables["Lanes", column.node, "Lanes"][column.name]), 1)
    in_all = int(tables["Links", column.node, "Lanes"][column.name[:2]])
    return sum(group.lanes for group in groups) != in_all or not own <= serving <= own + 1


def steady_flows(scenario: Scenario) -> dict[Movement, float]:
    """The veh/h that the scenario's inflows and shares ask of each movement."""
    network = scenario.network
    flows: dict[Movement, float] = {}
    for _ in scenario.roads:
        arriving: dict[str, float] = defaultdict(float)
        for movement, flow in flows.items():
            arriving[movement.onto] += flow
        for road in scenario.roads:
            source, end = network.nodes[road.start].source, network.nodes[road.end]
            entering = source.inflow_at(0) if source else arriving[road.id]
            starting, ending = road.trips_start or 0, road.trips_end
            assert isinstance(starting, float | int) and isinstance(ending, float)
            if not end.turns:
                continue
            for onto, share in network.shares(end, road).items():
                flows[Movement(road.id, onto)] = (entering + starting) * (1 - ending) * share
    return flows


def wrong_tenths(tables: Tables, scenario: Scenario, column: CountedMovement) -> int:
    """The tenths of a second in the cycle in which the movement's green is not the file's.

    A right turn that may go on red never stops, so only its greens are compared.
    """
    node = scenario.network.nodes[column.node]
    assert node.signal
    cycle = round(10 * float(tables["Timeplans", node.id, "Cycle Length"]["DATA"]))
    keys = [f"{kind}{n}" for kind in ("Phase", "PermPhase") for n in range(1, 5)]
    shared = [column.name, column.name[:2] + "T", column.name[:2] + "L"]
    phases = [[p for k in keys if (p := tables["Lanes", node.id, k].get(name))] for name in shared]
    stated = set()
    for phase in next(filter(None, phases)):
        start, end = (
            round(10 * float(tables["Phases", node.id, key][f"D{phase}"]))
            for key in ("Start", "Yield")
        )
        stated |= {(start + tenth) % cycle for tenth in range((end - start) % cycle)}
    on_red = (
        column.name.endswith("R") and tables["Lanes", node.id, "Allow RTOR"][column.name] == "1"
    )
    shown = set()
    for span in shown_spans(scenario.network, node)[column.movement]:
        if span.light is Light.GREEN or (span.light is Light.PERMITTED and not on_red):
            start, end = (round(10 * (time_s + node.signal.offset_s)) for time_s in span[:2])
            shown |= {tenth % round(10 * node.signal.cycle_s) for tenth in range(start, end)}
    return len(stated - shown if on_red else stated ^ shown)


def stated_phases(tables: Tables, node_id: str) -> dict[int, PhaseReading]:
    """A signal's phases by number, as [Phases] gives them."""
    cycle = round(10 * float(tables["Timeplans", node_id, "Cycle Length"]["DATA"]))
    found = {}
    for column in tables["Phases", node_id, "Start"]:
        barrier, ring, _ = tables["Phases", node_id, "BRP"][column]
        start, end, yellow, red = (
            round(10 * float(tables["Phases", node_id, record][column]))
            for record in ("Start", "Yield", "Yellow", "AllRed")
        )
        green = (end - start) % cycle
        found[int(column[1:])] = PhaseReading(int(barrier), int(ring), start, green, yellow, red)
    return found


def imported_phases(scenario: Scenario, node_id: str) -> dict[int, PhaseReading]:
    """A signal's phases by number, as the scenario has them. A plan of stages has none."""
    plan = signal_plan(scenario.network.nodes[node_id])
    if not isinstance(plan, RingPlan):
        return {}
    found = {}
    for phase, after_s in zip(plan.phases, rings.starts_s(plan), strict=True):
        if not phase.fixed:
            start = round(10 * (plan.offset_s + after_s)) % round(10 * plan.cycle_s)
            tenths = (round(10 * s) for s in (phase.duration_s, phase.amber_s, phase.all_red_s))
            found[phase.number] = PhaseReading(phase.barrier, phase.ring, start, *tenths)
    return found


def compare_phases(tables: Tables, scenario: Scenario, node_ids: Iterable[str]) -> None:
    pairs: list[tuple[PhaseReading, PhaseReading]] = []
    unmatched = 0
    for node_id in node_ids:
        stated, imported = stated_phases(tables, node_id), imported_phases(scenario, node_id)
        unmatched += len(stated.keys() ^ imported.keys())
        pairs += [(stated[number], imported[number]) for number in stated.keys() & imported.keys()]
    report("phases compared", len(pairs), "")
    report("phase numbers that only the file or only the import has", unmatched, "", most=0)
    for field in PhaseReading._fields:
        wrong = sum(getattr(stated, field) != getattr(ours, field) for stated, ours in pairs)
        report(f"phases whose {field} differs", wrong, "", most=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="a combined UTDF file whose nodes are signals")
    source = parser.parse_args().source
    tables, scenario = read_tables(source), gsomviewer.import_network(source)
    columns, flows = list(counted_columns(tables)), steady_flows(scenario)
    print(f"{source.name}: {len(columns)} movements at {len({c.node for c in columns})} signals")
    lanes = sum(wrong_lanes(tables, scenario, column) for column in columns)
    report("movements whose lanes differ", lanes, "", most=0)
    errors = [
        abs(flows[c.movement] - float(tables["Lanes", c.node, "Volume"][c.name])) for c in columns
    ]
    report("largest difference of a volume", max(errors), "veh/h", most=1)
    tenths = max(wrong_tenths(tables, scenario, column) for column in columns)
    report("largest difference of a movement's green in a cycle", tenths / 10, "s", most=0)
    compare_phases(tables, scenario, {column.node for column in columns})
    totals = gsomviewer.simulate(scenario)
    report("vehicles that enter in the hour", totals.entered, "veh")
    report("vehicles that find no room to enter", totals.waiting, "veh")
    lost = abs(totals.entered - totals.exited - totals.on_network)
    report("vehicles unaccounted for", lost, "veh", most=0.001)


if __name__ == "__main__":
    main()
