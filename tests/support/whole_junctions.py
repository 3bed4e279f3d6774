"""Junctions of several nodes, small enough to work out on paper."""

import cmath
import math

from solver.scenario import Scenario


def laid_out(places, roads, side="right", duration_s=3600, **details):
    """Roads such as "A>B", which is also their id. `details` holds more keys by node or road id."""
    nodes = [{"id": id, "at": at, **details.get(id, {})} for id, at in places.items()]
    tables = []
    for id in roads.split():
        start, end = id.split(">")
        tables.append({"id": id, "start": start, "end": end, **details.get(id, {})})
    return Scenario.checked(
        {
            "driving_side": side,
            "model": {"kind": "triangular", "speed_kmh": 50},
            "simulation": {"duration_s": duration_s, "cell_m": 10},
            "nodes": nodes,
            "roads": tables,
        }
    )


def with_slip_road(**details):
    """A signal at J. From S, 200 veh/h go left, 300 through, and 100 right by the slip road F>M."""
    places = {"J": (0, 0), "F": (0, -50), "M": (50, 0)}
    places |= {"N": (0, 250), "E": (250, 0), "S": (0, -250), "W": (-250, 0)}
    phases = [{"green": ["F>J"], "duration_s": 30}, {"green": ["W>J"], "duration_s": 30}]
    turns = {"F>J": {"J>W": 0.4, "J>N": 0.6}, "W>J": {"J>M": 1}}
    usual = {
        "S": {"source": {"flow": 600}},
        "W": {"source": {"flow": 400}},
        "F": {"turns": {"S>F": {"F>J": 5 / 6, "F>M": 1 / 6}}},
        "J": {"turns": turns, "signal": {"phases": phases}},
        "M": {"minor": ["F>M"]},
    }
    usual |= {id: {"name": "Mill Lane"} for id in ("S>F", "F>J", "J>N")}
    usual |= {id: {"name": "High Street", "lanes": 2} for id in ("W>J", "J>W", "J>M", "M>E")}
    return laid_out(places, "S>F F>J F>M J>N W>J J>W J>M M>E", **(usual | details))


def ring(side="right", leaving=0.5, flow=450):
    """Traffic enters from S alone. At each of the nodes s, e, n and w, this share leaves."""
    lap = "senw" if side == "right" else "swne"
    places, details, roads = {}, {}, []
    for before, id, after in zip(lap[-1] + lap, lap, lap[1:] + lap[0], strict=False):
        arm, away = id.upper(), cmath.rect(1, math.radians(90 * "enws".index(id)))
        places[id], places[arm] = [(r * away.real, r * away.imag) for r in (20, 120)]
        onward, entry, exit = f"{id}>{after}", f"{arm}>{id}", f"{id}>{arm}"
        turns = {entry: {onward: 1}, f"{before}>{id}": {onward: 1 - leaving, exit: leaving}}
        details[id] = {"control": "roundabout", "minor": [entry], "turns": turns}
        details[arm] = {"source": {"flow": flow if arm == "S" else 0}}
        details[onward] = {"bend_deg": 90 if side == "right" else -90}
        roads += [onward, entry, exit]
    return laid_out(places, " ".join(roads), side, **details)
