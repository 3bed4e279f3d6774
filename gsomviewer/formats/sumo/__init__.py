"""SUMO: a network alone, or a whole simulation with its signal programs and demand."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.progress import Progress, within
from gsomviewer.formats.networks.report import ImportReport, Section, shortened
from gsomviewer.formats.networks.source import SUMO_CONFIG_ROOTS, SourceFile
from gsomviewer.formats.sumo.config import load_named, read_config
from gsomviewer.formats.sumo.demand import DemandReader
from gsomviewer.formats.sumo.demand_files import DemandFiles
from gsomviewer.formats.sumo.driving import TOWN_SPEED_MS, Drivers
from gsomviewer.formats.sumo.emission_classes import fleet_shares
from gsomviewer.formats.sumo.links import SumoLinks
from gsomviewer.formats.sumo.net import CAR, Net, read_net
from gsomviewer.formats.sumo.programs import programs_in_force
from gsomviewer.formats.sumo.routing import Journey, routed
from gsomviewer.formats.sumo.traffic import add_traffic
from gsomviewer.formats.sumo.vehicle_types import VehicleType
from solver.schema import Fleet, SumoOrigin
from solver.schema.provenance import OSM_CREDIT, OSM_LICENCE, Provenance

_IGNORED_OPTIONS = {
    "load-state": "The saved state that the simulation starts from",
    "max-num-vehicles": "The limit on vehicles in the network",
    "max-depart-delay": "The limit on how long a vehicle waits to enter",
    "device.rerouting.probability": "Rerouting during the simulation",
    "weight-files": "The edge weights for routing",
}


def read_sumo(source: SourceFile, progress: Progress) -> Graph:
    """The graph of a .net.xml, or of the simulation that a .sumocfg describes."""
    if source.kind in SUMO_CONFIG_ROOTS:
        return _read_simulation(source, progress)
    net = read_net(source, within(progress, 0, 0.7))
    graph, drivers = _empty_graph(source, net), Drivers({}, _approach_ms(net, []))
    graph.model, graph.sumo = drivers.model(), SumoOrigin()
    links = SumoLinks(net, programs_in_force(net.programs), [], graph)
    links.add_all(drivers, 0.0, within(progress, 0.7, 1))
    return graph


def _read_simulation(source: SourceFile, progress: Progress) -> Graph:
    config = read_config(source)
    files = DemandFiles(config.additional_files + config.route_files, source.path, progress)
    network = load_named(config.net_file, source.path, progress)
    net = read_net(network, within(progress, 0, 0.3))
    graph = _empty_graph(network, net)
    # A configuration is often just called "run" or "osm".
    graph.name = max(graph.name, source.title, key=len)
    graph.duration_s = config.end_s - config.begin_s
    graph.sumo = SumoOrigin(config=str(source.path.absolute()), begin_s=config.begin_s)
    for option in sorted(config.options.keys() & _IGNORED_OPTIONS.keys()):
        graph.report.say(Section.DROPPED, f"{_IGNORED_OPTIONS[option]} ({option}).")

    demand, logics = DemandReader(net, config, graph.report), list(net.programs)
    for element in files.elements(within(progress, 0.3, 0.6)):
        if element.tag == "tlLogic":
            logics.append(element)
        else:
            demand.read(element)
    journeys = routed(net, demand.journeys, graph.report, within(progress, 0.6, 0.7))
    vehicles: dict[VehicleType, float] = defaultdict(float)
    for journey in journeys:
        vehicles[journey.kind] += journey.vehicles
    drivers = Drivers(vehicles, _approach_ms(net, journeys))
    graph.model = drivers.model()
    links = SumoLinks(
        net, {} if config.signals_are_off else programs_in_force(logics), journeys, graph
    )
    links.add_all(drivers, config.begin_s, within(progress, 0.7, 0.8))
    if journeys:
        graph.has_demand = True
        add_traffic(journeys, links.by_edge, drivers, graph.duration_s, within(progress, 0.8, 1))
        _describe_vehicles(vehicles, drivers, graph)
        graph.fleet = _fleet(vehicles, drivers, demand.share_from_rest, graph.report)
    else:
        graph.report.say(Section.READ, "No motor vehicle leaves within the simulated period.")
    return graph


def _empty_graph(network: SourceFile, net: Net) -> Graph:
    credit = f"Data: the SUMO network {shortened(network.path.name, 80)}, under its own licence."
    provenance = Provenance(kind="sumo")
    if re.search(b'[Oo]pen[Ss]treet[Mm]ap|type="highway\\.', network.data):
        credit += f" Made from OpenStreetMap: {OSM_CREDIT}, ODbL."
        provenance = provenance.replace(credit=OSM_CREDIT, licence=OSM_LICENCE)
    graph = Graph(
        network.title, ImportReport(credit), fleet=Fleet(preset="sumo"), provenance=provenance
    )
    graph.driving_side = "left" if net.is_left_hand else "right"
    return graph


def _approach_ms(net: Net, journeys: Sequence[Journey]) -> float:
    """The mean speed limit before the signals, weighted by their traffic."""
    weights = {
        edge: 1.0
        for edge in net.edges.values()
        if any(c.element.get("tl") and c.admits(CAR) for a in edge.lanes for c in a.connections)
    }
    for journey in journeys:
        vehicles = journey.vehicles
        for edge in weights.keys() & journey.route:
            weights[edge] += vehicles
    speeds_ms = [max(lane.speed_ms for lane in edge.lanes) for edge in weights]
    return fmean(speeds_ms, weights.values()) if weights else TOWN_SPEED_MS


def _fleet(
    vehicles: Mapping[VehicleType, float], drivers: Drivers, from_rest: float, report: ImportReport
) -> Fleet:
    cars = sum(count * drivers.car_equivalent(kind) for kind, count in vehicles.items())
    return Fleet(
        shares=fleet_shares(vehicles, report),
        start_from_rest=round(from_rest, 4),
        cars_per_vehicle=min(max(round(cars / sum(vehicles.values()), 4), 0.1), 10.0),
    )


def _describe_vehicles(
    vehicles: Mapping[VehicleType, float], drivers: Drivers, graph: Graph
) -> None:
    total = sum(vehicles.values())
    graph.report.count(Section.READ, "Vehicles", total)
    for kind, count in vehicles.items():
        if (cars := drivers.car_equivalent(kind)) != 1:
            what = f"Vehicles of class {shortened(kind.vehicle_class, 20)}, as {cars:g} cars each"
            graph.report.count(Section.ASSUMED, what, count)
