"""The vehicles, trips and flows of route and additional files, within the simulated period."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.sumo.config import Config
from gsomviewer.formats.sumo.elements import Element
from gsomviewer.formats.sumo.net import Net
from gsomviewer.formats.sumo.vehicle_types import (
    BUILT_IN_TYPES,
    DEFAULT_TYPE,
    VehicleType,
    is_motor_traffic,
    read_type,
)

T = TypeVar("T")
# Alternatives, each with its probability.
Mix = list[tuple[T, float]]

_MAX_REPEATS = 100
_STANDING = re.compile(r" *[0-2](\.\d*)? *")  # in m/s
_STOPPING_PLACES = ("busStop", "trainStop", "containerStop", "parkingArea", "chargingStation")
_LEFT_OUT = {
    "person": "Persons and flows of them",
    "personFlow": "Persons and flows of them",
    "container": "Containers and flows of them",
    "containerFlow": "Containers and flows of them",
    "calibrator": "Calibrators, which add and remove vehicles",
    "rerouter": "Rerouters, which close roads and divert vehicles",
    "variableSpeedSign": "Variable speed signs",
    "vaporizer": "Vaporizers, which remove vehicles",
    "WAUT": "Timetables that switch between signal programs",
}


class Itinerary(NamedTuple):
    """A whole route in `edges`, or a trip's waypoints in `places`, each a choice of edges."""

    edges: tuple[str, ...] = ()
    places: tuple[tuple[str, ...], ...] = ()


class Departures(NamedTuple):
    """Vehicles that leave evenly between two times of the run, which may be the same."""

    from_s: float
    to_s: float
    vehicles: float


class DemandReader:
    """Takes the top elements of the files in the order in which SUMO loads them."""

    def __init__(self, net: Net, config: Config, report: ImportReport) -> None:
        self.journeys: dict[tuple[Itinerary, VehicleType], list[Departures]] = defaultdict(list)
        self._config, self._report = config, report
        self._vehicles = self._from_rest = 0.0
        self._types = {id: [(kind, 1.0)] for id, kind in BUILT_IN_TYPES.items()}
        self._routes: dict[str, Mix[Itinerary]] = {}
        self._probabilities: dict[tuple[str, str], float] = {}
        self._stops: dict[str, str] = {}
        # The edges that lead from and to each zone or junction.
        self._ends: dict[tuple[str, str], list[str]] = defaultdict(list)
        for id, edge in net.edges.items():
            self._ends["fromJunction", edge.element.get("from")].append(id)
            self._ends["toJunction", edge.element.get("to")].append(id)

    @property
    def share_from_rest(self) -> float:
        """The share of the vehicles that enter standing, and not at the speed of the road."""
        return self._from_rest / (self._vehicles or 1.0)

    def read(self, element: Element) -> None:
        match element.tag:
            case "vehicle" | "trip" | "flow":
                self._read_journey(element)
            case "interval":
                period = {key: element.get(key) for key in ("begin", "end") if element.get(key)}
                for child in element.children:
                    child.attributes = period | child.attributes
                    self.read(child)
            case "vType" | "vTypeDistribution":
                self._type_mix(element)
            case "route" | "routeDistribution":
                self._route_mix(element)
            case "taz":
                for end, tag in (("fromTaz", "tazSource"), ("toTaz", "tazSink")):
                    listed = [child.get("id") for child in element.named(tag)]
                    self._ends[end, element.get("id")] = element.get("edges").split() + listed
            case tag if tag in _STOPPING_PLACES:
                self._stops[element.get("id")] = element.get("lane").rpartition("_")[0]
            case tag if tag in _LEFT_OUT:
                self._report.count(Section.DROPPED, _LEFT_OUT[tag])

    def _type_mix(self, element: Element) -> Mix[VehicleType]:
        if element.tag == "vType":
            mix = [(read_type(element), 1.0)]
        else:
            parts = [
                (self._type_mix(a), a.number("probability", 1)) for a in element.named("vType")
            ]
            listed = self._listed(element, "vTypes", "vType")
            mix = _blended([*parts, *((self._named_type(id), weight) for id, weight in listed)])
        self._types[element.get("id")] = mix = mix or self._types[DEFAULT_TYPE]
        self._probabilities["vType", element.get("id")] = element.number("probability", 1)
        return mix

    def _named_type(self, id: str) -> Mix[VehicleType]:
        if id not in self._types:
            self._report.name(Section.ASSUMED, "Vehicle types that no file defines, as cars", id)
        return self._types.get(id, self._types[DEFAULT_TYPE])

    def _route_mix(self, element: Element) -> Mix[Itinerary]:
        if element.get("refId"):
            return self._named_route(element.get("refId"))
        if element.tag == "route":
            laps = 1 + int(min(element.number("repeat", 0), _MAX_REPEATS))
            mix = [(Itinerary(tuple(element.text("edges").split()) * laps), 1.0)]
        else:
            routes = element.named("route")
            parts = [(self._route_mix(route), route.number("probability", 1)) for route in routes]
            listed = self._listed(element, "routes", "route")
            mix = _blended([*parts, *((self._named_route(id), weight) for id, weight in listed)])
        if id := element.get("id"):
            self._routes[id] = mix
            self._probabilities["route", id] = element.number("probability", 1)
        return mix

    def _named_route(self, id: str) -> Mix[Itinerary]:
        if id not in self._routes:
            self._report.name(Section.DROPPED, "Routes that no file defines", id)
        return self._routes.get(id, [(Itinerary(), 1.0)])

    def _listed(self, distribution: Element, name: str, tag: str) -> Mix[str]:
        """The members that a distribution names in an attribute."""
        ids, given = distribution.get(name).split(), distribution.get("probabilities").split()
        weights = [distribution.parsed("probabilities", each) for each in given]
        weights += [self._probabilities.get((tag, id), 1.0) for id in ids[len(weights) :]]
        return list(zip(ids, weights, strict=False))

    def _read_journey(self, element: Element) -> None:
        departures = self._departures(element)
        if departures is None:
            return
        if element.named("stop"):
            what = "Stops on the way, as of buses, which vehicles here drive past"
            self._report.count(Section.DROPPED, what, len(element.named("stop")))
        itineraries = self._itineraries(element)
        for kind, of_kind in self._named_type(element.get("type", DEFAULT_TYPE)):
            vehicles = departures.vehicles * of_kind * self._config.scale
            if not is_motor_traffic(kind):
                self._report.count(Section.DROPPED, "Bicycles, trams and trains", vehicles)
                continue
            speed = element.get("departSpeed", self._config.options.get("default.departspeed", ""))
            self._vehicles += vehicles
            if _STANDING.fullmatch(speed):
                self._from_rest += vehicles
            for itinerary, share in itineraries:
                part = Departures(departures.from_s, departures.to_s, vehicles * share)
                self.journeys[itinerary, kind].append(part)

    def _departures(self, element: Element) -> Departures | None:
        """Those of an element's vehicles that leave within the period."""
        begin_s, end_s = self._config.begin_s, self._config.end_s
        name = "begin" if element.tag == "flow" else "depart"
        word = element.get(name, "begin" if element.tag == "flow" else "")
        if word in ("triggered", "containerTriggered", "split"):
            self._report.count(Section.DROPPED, "Vehicles that wait for a passenger or a load")
            return None
        first_s = begin_s if word in ("begin", "now") else element.seconds(name)
        if element.tag == "flow":
            last_s, vehicles = self._flow(element, first_s)
        else:
            last_s, vehicles = first_s, 1.0
        from_s, to_s = max(first_s, begin_s), min(last_s, end_s)
        if last_s > first_s:
            within = vehicles * max(to_s - from_s, 0) / (last_s - first_s)
        elif begin_s <= first_s < end_s:
            within = vehicles
        else:
            within = 0.0
        what = f"Vehicles that leave before {begin_s:,g} s or from {end_s:,g} s on"
        self._report.count(Section.DROPPED, what, vehicles - within)
        return Departures(from_s - begin_s, to_s - begin_s, within) if within > 0 else None

    def _flow(self, flow: Element, first_s: float) -> tuple[float, float]:
        """When a flow ends, and how many vehicles it has, or is expected to have."""
        last_s = flow.seconds("end", max(self._config.flows_end_s, first_s))
        if last_s < first_s:
            raise flow.error("it ends before it begins")
        per_s = _rate_per_s(flow)
        if per_s is None:
            return last_s, flow.number("number")
        if flow.get("number") and per_s:
            until_s = first_s + flow.number("number") / per_s
            last_s = min(last_s, until_s) if flow.get("end") else until_s
        last_s = min(last_s, first_s + 1e9)
        return last_s, per_s * (last_s - first_s)

    def _itineraries(self, element: Element) -> Mix[Itinerary]:
        own = element.named("route") + element.named("routeDistribution")
        if not (own or element.get("route")):
            return [(Itinerary(places=self._places(element)), 1.0)]
        mix = self._route_mix(own[0]) if own else self._named_route(element.get("route"))
        first, last = element.get("departEdge"), element.get("arrivalEdge")
        if first or last:
            part = slice(_index(first), None if _index(last) is None else int(last) + 1)
            return [(Itinerary(route.edges[part]), share) for route, share in mix]
        return mix or [(Itinerary(), 1.0)]

    def _places(self, trip: Element) -> tuple[tuple[str, ...], ...]:
        def end(side: str) -> list[Sequence[str]]:
            if trip.get(side):
                return [[trip.get(side)]]
            keys = [key for key in (f"{side}Taz", f"{side}Junction") if trip.get(key)]
            return [self._ends.get((key, trip.get(key)), ()) for key in keys[:1]]

        via = trip.get("via").split() or filter(None, map(self._edge_of, trip.named("stop")))
        places = [*end("from"), *([edge] for edge in via), *end("to")]
        has_both_ends = len(places) > 1 or trip.named("stop")
        return tuple(map(tuple, places)) if has_both_ends else ()

    def _edge_of(self, stop: Element) -> str:
        named = (self._stops.get(stop.get(tag), "") for tag in _STOPPING_PLACES if stop.get(tag))
        return stop.get("edge") or stop.get("lane").rpartition("_")[0] or next(named, "")


def _rate_per_s(flow: Element) -> float | None:
    for name in ("vehsPerHour", "perHour"):
        if flow.get(name):
            return flow.number(name) / 3600
    period = flow.get("period").strip()
    if period.startswith("exp("):
        return flow.parsed("period", period.removeprefix("exp(").removesuffix(")"))
    if period:
        if flow.seconds("period") < 1e-3:
            raise flow.error("period must be above 0")
        return 1 / flow.seconds("period")
    return flow.number("probability") if flow.get("probability") else None


def _index(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _blended(parts: Iterable[tuple[Mix[T], float]]) -> Mix[T]:
    """One mix from several that are weighted."""
    weights: dict[T, float] = defaultdict(float)
    for mix, weight in parts:
        for choice, share in mix:
            weights[choice] += weight * share
    total = sum(weights.values())
    return [(choice, weight / total) for choice, weight in weights.items() if weight]
