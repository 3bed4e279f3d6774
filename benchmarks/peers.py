"""The same networks and demand in UXsim, UNsim and SUMO."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

from benchmarks import networks
from benchmarks.timing import Elapsed
from solver.scenario import Scenario

# What the roundabout's sources send at 40 veh/km, for 20 minutes.
_ENTRY_FLOW = 1444.0
_DEMAND_S = 1200.0


class Trip(NamedTuple):
    roads: list[str]
    flow: float  # veh/h


def roundabout_trips() -> list[Trip]:
    """60 % take the first exit. The peers route to a destination, so the rest take the second."""
    routes = {"123": 0.6, "12467": 0.4, "567": 0.6, "56823": 0.4}
    return [Trip(list(route), share * _ENTRY_FLOW) for route, share in routes.items()]


def grid_trips() -> list[Trip]:
    streets = networks.streets()
    flow = networks.GRID_VEHICLES / len(streets) * 3600 / networks.GRID_DEMAND_S
    return [Trip([f"{a}>{b}" for a, b in pairwise(street)], flow) for street in streets]


def time_uxsim(scenario: Scenario, trips: list[Trip]) -> Elapsed:
    """The C++ engine with platoons of 5 and logging off."""
    import uxsim

    network, start = scenario.network, time.perf_counter()
    quiet = dict.fromkeys(("print_mode", "save_mode", "show_mode", "show_progress"), 0)
    world = uxsim.World(
        cpp=True,
        deltan=5,
        tmax=scenario.simulation.duration_s,
        random_seed=0,
        vehicle_logging_timestep_interval=-1,
        **quiet,
    )
    for node in scenario.nodes:
        phases = [phase.duration_s for phase in node.signal.phases] if node.signal else [0]
        world.addNode(node.id, *node.at, signal=phases)
    for road in scenario.roads:
        signal = network.nodes[road.end].signal
        groups = [i for i, p in enumerate(signal.phases) if road.id in p.green] if signal else [0]
        world.addLink(
            road.id,
            road.start,
            road.end,
            network.length_m(road),
            free_flow_speed=network.speed_kmh(road) / 3.6,
            jam_density=scenario.model.jam_density / 1000,
            signal_group=groups,
        )
    for trip in trips:
        origin, destination = network.roads[trip.roads[0]].start, network.roads[trip.roads[-1]].end
        world.adddemand(origin, destination, 0, _DEMAND_S, trip.flow / 3600)
    world.finalize_scenario()
    built = time.perf_counter()
    world.exec_simulation()
    return Elapsed(built - start, time.perf_counter() - built)


def compiled_unsim(scenario: Scenario) -> Callable[[], Elapsed]:
    """Times UNsim's quickest mode on lines of roads: compiled by JAX, and with no gradients.

    Its building and compiling, which take seconds, are left out.
    """
    import jax
    import unsim
    from unsim.unsim_diff import simulate, total_travel_time, world_to_jax

    network, duration_s = scenario.network, scenario.simulation.duration_s
    quiet = dict.fromkeys(("print_mode", "save_mode", "show_mode"), 0)
    world = unsim.World(deltat=scenario.step_s, tmax=duration_s, **quiet)
    for node in scenario.nodes:
        world.addNode(node.id, *node.at)
    for road in scenario.roads:
        speed_m_s = network.speed_kmh(road) / 3.6
        world.addLink(road.id, road.start, road.end, network.length_m(road), speed_m_s)
    for node in scenario.nodes:
        if node.source:
            (last,) = network.outgoing[node.id]
            while onward := network.main_way_on(last):
                last = onward
            world.adddemand(node.id, last.end, 0, duration_s, node.source.flow / 3600)
    parameters, config = world_to_jax(world)
    solve = jax.jit(lambda p: total_travel_time(simulate(p, config, differentiable=False), config))

    def timed() -> Elapsed:
        start = time.perf_counter()
        solve(parameters).block_until_ready()
        return Elapsed(0.0, time.perf_counter() - start)

    return timed


def time_sumo(scenario: Scenario, trips: list[Trip], *, meso: bool) -> float:
    """The seconds that the `sumo` process takes, with lights that netconvert times."""
    import sumo

    programs = Path(sumo.SUMO_HOME) / "bin"
    with tempfile.TemporaryDirectory() as folder:
        for name, root in _sumo_files(scenario, trips).items():
            ElementTree(root).write(Path(folder, name))

        def run(program: str, options: str) -> None:
            command = [programs / program, "--xml-validation", "never", *options.split()]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        run("netconvert", "-n nodes.xml -e edges.xml -o net.xml")
        start, end_s = time.perf_counter(), scenario.simulation.duration_s
        run("sumo", f"-n net.xml -r flows.xml --end {end_s} --no-step-log --mesosim {meso}")
        return time.perf_counter() - start


def _sumo_files(scenario: Scenario, trips: list[Trip]) -> dict[str, Element]:
    network = scenario.network
    nodes, edges, routes = Element("nodes"), Element("edges"), Element("routes")

    def add(parent: Element, tag: str, **values: object) -> Element:
        return SubElement(parent, tag, {key: str(value) for key, value in values.items()})

    for node in scenario.nodes:
        kind = "traffic_light" if node.signal else "priority"
        add(nodes, "node", id=node.id, x=node.at[0], y=node.at[1], type=kind)
    for road in scenario.roads:
        speed, ends = network.speed_kmh(road) / 3.6, {"from": road.start, "to": road.end}
        add(edges, "edge", id=road.id, length=network.length_m(road), speed=speed, **ends)
    for number, trip in enumerate(trips):
        flow = add(routes, "flow", id=number, begin=0, end=_DEMAND_S, vehsPerHour=trip.flow)
        add(flow, "route", edges=" ".join(trip.roads))
    return {"nodes.xml": nodes, "edges.xml": edges, "flows.xml": routes}
