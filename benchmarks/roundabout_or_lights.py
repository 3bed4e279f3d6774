"""One crossing as a roundabout and as lights, here and in SUMO, as its demand rises.

`python -m benchmarks.roundabout_or_lights [--figure FILE.png]` prints the table of
docs/emissions.md, and draws the figure of the lesson "Roundabout or lights, at real scale".
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from xml.etree import ElementTree

from gsomviewer import Scenario, load, simulate
from solver.emissions.hbefa import SUMO_CLASSES
from solver.extras import require
from solver.scenario.controls import ControlKind, control_name

FLOWS = (150, 300, 450, 600, 750)  # veh/h on each arm
CYCLES_S = (30, 45, 60)
DEMAND_S, DURATION_S = 1800, 3600
_SEEDS = (1, 2)
_LAYOUTS = {"Roundabout": "give-way-roundabout", "Lights": "roundabout-or-lights"}


class MeanTrip(NamedTuple):
    """The travel time and emissions per vehicle. The time includes the wait to enter."""

    time_s: float
    nox_mg: float
    co2_g: float


Simulator = Callable[[Scenario, float], MeanTrip]


def ours(scenario: Scenario, flow: float) -> MeanTrip:
    source = {"flow": [(0, flow), (DEMAND_S, 0)]}
    scenario = scenario.replace(simulation=scenario.simulation.replace(duration_s=DURATION_S))
    totals = simulate(
        scenario.with_parts([node.replace(source=source) for node in scenario.nodes if node.source])
    )
    sums = (3600 * totals.vehicle_hours, 1000 * totals.nox_g, totals.co2_g)
    return MeanTrip(*(each / totals.entered for each in sums))


def sumos(scenario: Scenario, flow: float) -> MeanTrip:
    """The same with SUMO's default drivers, who arrive at random. Every vehicle is a car's size."""
    trips: list[ElementTree.Element] = []
    with tempfile.TemporaryDirectory() as folder:
        _write_network(scenario, Path(folder))
        Path(folder, "demand.xml").write_text(_demand(scenario, flow))
        for seed in _SEEDS:
            options = f"--device.emissions.probability 1 -e {2 * DURATION_S} -X never --no-step-log"
            _call(folder, f"sumo -n net.xml -r demand.xml --tripinfo t.xml --seed {seed} {options}")
            trips += ElementTree.parse(Path(folder, "t.xml")).findall("tripinfo")
    emitted = [each.attrib for trip in trips for each in trip.iter("emissions")]
    return MeanTrip(
        fmean(float(t.attrib["duration"]) + float(t.attrib["departDelay"]) for t in trips),
        fmean(float(each["NOx_abs"]) for each in emitted),
        fmean(float(each["CO2_abs"]) for each in emitted) / 1000,
    )


def at_its_best(
    simulator: Simulator, scenario: Scenario, flow: float
) -> tuple[MeanTrip, float | None]:
    """The least of each figure over the cycles, and the quickest cycle if there are lights."""
    scenario = scenario.replace(events=())
    signals = [control_name(node.id, ControlKind.CYCLE) for node in scenario.nodes if node.signal]
    if not signals:
        return simulator(scenario, flow), None
    trips = {s: simulator(scenario.with_controls({signals[0]: s}), flow) for s in CYCLES_S}
    return MeanTrip(*map(min, zip(*trips.values(), strict=True))), min(trips, key=trips.__getitem__)


def _call(folder: str | Path, command: str) -> None:
    program, *options = command.split()
    programs = Path(require("sumo", "sumo", "Comparing with SUMO").__path__[0], "bin")
    subprocess.run([programs / program, *options], cwd=folder, check=True, capture_output=True)


def _xml(tag: str, *children: str, **attributes: object) -> str:
    listed = "".join(f' {key.rstrip("_")}="{value}"' for key, value in attributes.items())
    return f"<{tag}{listed}>{''.join(children)}</{tag}>"


def _write_network(scenario: Scenario, folder: Path) -> None:
    network, edges, lanes, options = scenario.network, [], [], "--no-turnarounds"
    for road in scenario.roads:
        splits = []
        if road.lane_groups:
            pocket, main = road.lane_groups
            at_m = network.length_m(road) - (pocket.length_m or 0)
            splits = [_xml("split", lanes="0 1", pos=at_m, idAfter=f"{road.id}-end")]
            lanes += [
                _xml("connection", from_=f"{road.id}-end", to=onto, fromLane=lane, toLane=0)
                for lane, group in enumerate((main, pocket))
                for onto in group.to
            ]
        keys = {"id": road.id, "from_": road.start, "to": road.end}
        shape = " ".join(f"{x:.1f},{y:.1f}" for x, y in network.centre_line(road))
        spread = "center" if road.bend_deg else "right"
        speed = network.speed_kmh(road) / 3.6
        edges.append(_xml("edge", *splits, **keys, speed=speed, shape=shape, spreadType=spread))
    nodes = []
    for node in scenario.nodes:
        kind = "traffic_light" if node.signal else "priority"
        nodes.append(_xml("node", id=node.id, x=node.at[0], y=node.at[1], type=kind))
        if node.signal:
            options += f" --tls.cycle.time {node.signal.cycle_s:.0f} --tls.left-green.time 0"
            options += " --tls.yellow.time 3 --tls.allred.time 1"
    if ring := [road.id for road in scenario.roads if road.bend_deg]:
        edges.append(_xml("roundabout", edges=" ".join(ring)))
    for name, elements in (("nodes", nodes), ("edges", edges), ("connections", lanes)):
        (folder / f"{name}.xml").write_text(_xml(name, *elements))
    _call(folder, f"netconvert -n nodes.xml -e edges.xml -x connections.xml -o net.xml {options}")


def _demand(scenario: Scenario, flow: float) -> str:
    assert scenario.fleet
    types = [
        _xml("vType", id=name, probability=share, emissionClass=f"HBEFA4/{SUMO_CLASSES[name][1]}")
        for name, share in scenario.fleet.mix().items()
    ]
    crossing = load(_LAYOUTS["Lights"]).network  # the two layouts name their arms alike
    flows = []
    for road in crossing.incoming["J"]:
        for onto, share in crossing.shares(crossing.nodes["J"], road).items():
            if share:
                route = {"id": f"{road.id}-{onto}", "type": "fleet", "from_": road.id, "to": onto}
                period = f"exp({flow * share / 3600:.6f})"
                flows.append(_xml("flow", **route, end=DEMAND_S, period=period))
    return _xml("routes", _xml("vTypeDistribution", *types, id="fleet"), *flows)


def draw(trips: dict[tuple[str, str], list[MeanTrip]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.2, 4.2), layout="constrained")
    plots = figure.subplots(2, sharex=True)
    for (simulator, layout), series in trips.items():
        colour = "#0072b2" if layout == "Roundabout" else "#d55e00"
        style, label = ("o-", layout) if simulator == "here" else ("x:", f"{layout}, SUMO")
        plots[0].plot(FLOWS, [t.nox_mg for t in series], style, color=colour, label=label)
        plots[1].plot(FLOWS, [t.time_s for t in series], style, color=colour)
    for plot, title in zip(plots, ("NOx per vehicle (mg)", "Time per vehicle (s)"), strict=True):
        plot.set(ylabel=title, ylim=(0, None), xticks=FLOWS)
        plot.spines[["top", "right"]].set_visible(False)
    plots[1].set_xlabel("Demand on each arm (veh/h)")
    plots[1].legend(*plots[0].get_legend_handles_labels(), frameon=False, fontsize=9)
    figure.savefig(path, dpi=85, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", type=Path, metavar="FILE.png", help="draw the results too")
    arguments = parser.parse_args()
    trips: dict[tuple[str, str], list[MeanTrip]] = {}
    print(f"| veh/h on each arm | {' | '.join(map(str, FLOWS))} |\n{'|---' * (1 + len(FLOWS))}|")
    for where, simulator in (("here", ours), ("in SUMO", sumos)):
        for layout, name in _LAYOUTS.items():
            best = list(map(partial(at_its_best, simulator, load(name)), FLOWS))
            trips[where, layout] = [trip for trip, _ in best]
            cells = (
                f"{trip.time_s:.0f} s, {trip.nox_mg:.0f} mg, {trip.co2_g:.0f} g"
                + (f" ({cycle_s} s)" if cycle_s else "")
                for trip, cycle_s in best
            )
            print(f"| {layout} {where} | {' | '.join(cells)} |", flush=True)
    if arguments.figure:
        draw(trips, arguments.figure)


if __name__ == "__main__":
    main()
