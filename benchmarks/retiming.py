"""The speed of retiming, and its plans in SUMO: `python -m benchmarks.retiming [PLACE.sumocfg …]`.

With no place it times two grids. For each place it also runs the plan in SUMO, for the demand as
imported and averaged to quarter hours. The manual's places are cologne1, cologne3 and ingolstadt1
from github.com/LucasAlegre/sumo-rl (RESCO), and acosta from github.com/DLR-TS/sumo-scenarios.
"""

import sys
import time
from pathlib import Path

import numpy as np

import gsomviewer
from benchmarks.report import report
from benchmarks.window import close, frames_per_second, run_for, started_window
from gsomviewer.features.optimize.retime_dialog import RetimeDialog
from gsomviewer.formats.sumo.export import sumo_plans
from gsomviewer.formats.sumo.runs import mean_of, run_sumo
from solver.edits import templates
from solver.network.movements import Movement
from solver.scenario import Scenario
from solver.schema import Node, Road
from solver.schema.quantities import Schedule, value_at
from solver.signals.loads import steady_flows

_QUARTER_S = 900


def timed(title: str, scenario: Scenario, most_s: float | None = None) -> gsomviewer.Retiming:
    gsomviewer.simulate(scenario)  # compiling must not count
    wall, cpu = time.perf_counter(), time.process_time()
    found = gsomviewer.retime(scenario, workers=2)
    report(f"{title}: retimed on two threads", time.perf_counter() - wall, "s", most=most_s)
    report("  processor time", time.process_time() - cpu, "s")
    report("  less delay, as predicted", 100 * found.given.gain("delay_hours"), "%")
    return found


def street_grid(columns: int, rows: int) -> Scenario:
    scenario = templates.grid(columns, rows)
    return scenario.replace(simulation=scenario.simulation.replace(duration_s=3600))


def animation(scenario: Scenario) -> None:
    window = started_window(scenario)
    dialog = RetimeDialog(window)
    dialog.begin()
    run_for(2)
    report("  animation meanwhile", frames_per_second(window, 8), "fps", least=30)
    dialog.reject()
    close(window)


def by_quarter_hours(scenario: Scenario) -> Scenario:
    """The scenario with its inflows and turns averaged, as an engineer's counts would be."""
    network = scenario.network
    starts_s = range(0, round(scenario.simulation.duration_s), _QUARTER_S)
    flows = {s: steady_flows(network, s, s + _QUARTER_S) for s in starts_s}

    def means(schedule: Schedule) -> list[tuple[float, float]]:
        seconds = np.arange(_QUARTER_S) + 0.5
        return [(s, float(np.mean([value_at(schedule, s + t, 0) for t in seconds]))) for s in flows]

    def share(road_id: str, onto_ids: list[str], onto_id: str, start_s: int) -> float:
        turning = {id: flows[start_s].movements[Movement(road_id, id)] for id in onto_ids}
        total = sum(turning.values())
        return turning[onto_id] / total if total else 1 / len(onto_ids)

    def node_of(node: Node) -> Node:
        turns = {
            id: {onto: [(s, share(id, list(row), onto, s)) for s in flows] for onto in row}
            for id, row in node.turns.items()
        }
        source = node.source.replace(flow=means(node.source.inflow)) if node.source else None
        return node.replace(turns=turns, source=source)

    def ending(road: Road, start_s: int) -> float:
        mean = flows[start_s]
        going_on = sum(flow for m, flow in mean.movements.items() if m.road == road.id)
        return max(1 - going_on / mean.roads[road.id], 0.0) if mean.roads[road.id] else 0.0

    def road_of(road: Road) -> Road:
        if road.trips_start:
            road = road.replace(trips_start=means(road.trips_start))
        if road.trips_end:
            road = road.replace(trips_end=[(s, ending(road, s)) for s in flows])
        return road

    return scenario.replace(
        nodes=[*map(node_of, scenario.nodes)], roads=[*map(road_of, scenario.roads)]
    )


def in_sumo(config: Path) -> None:
    scenario = gsomviewer.import_network(config)
    own = mean_of(run_sumo(config, [[]])[0])
    report(f"{config.parent.name}: its own plan in SUMO", own.delay_s, "s")
    for title, demand in (("as imported", scenario), ("by 15 min", by_quarter_hours(scenario))):
        found = timed(f"  {title}", demand)
        new = (
            mean_of(run_sumo(config, [sumo_plans(found.scenario)])[0]) if found.is_changed else own
        )
        report("  delay in SUMO", new.delay_s, "s", most=round(1.03 * own.delay_s, 1))
        gain = 1 - new.delay_s / own.delay_s
        error = abs(gain - found.given.gain("delay_s"))
        report("  less delay in SUMO", 100 * gain, "%")
        report("  the prediction's error", 100 * error, "pts", most=15)
        report("  arrivals against its own plan", 100 * new.arrived / own.arrived, "%", least=99.5)


def main(configs: list[str]) -> None:
    print("Retiming")
    for config in configs:
        in_sumo(Path(config))
    if not configs:
        timed("5 × 5 signals for an hour", street_grid(5, 5), most_s=180)
        animation(street_grid(5, 5))
        timed("10 × 5 signals for an hour", street_grid(10, 5))


if __name__ == "__main__":
    main(sys.argv[1:])
