"""Small OpenStreetMap, SUMO and GMNS files, drawn in metres."""

import cmath
import json
import math
import re
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import pytest

from solver.scenario.file import parse_scenario, scenario_text
from solver.scenario.problems import find_problems
from solver.simulation import Run

# On the equator of WGS 84.
METRES_PER_DEGREE_EAST, METRES_PER_DEGREE_NORTH = 111_319.49, 110_574.28

CROSS = {1: (0, 0), 2: (-200, 0), 3: (200, 0), 4: (0, -200), 5: (0, 200)}


def way(*nodes, highway="residential", **tags):
    """Write lanes__forward for lanes:forward."""
    tags = {key.replace("__", ":"): value for key, value in tags.items()}
    return nodes, {"highway": highway} | tags


def restriction(rule, start, via, end, **tags):
    """Ways count from 1. `via` is a node, or a list of ways."""
    vias = [("way", id) for id in via] if isinstance(via, list) else [("node", via)]
    members = [("way", start, "from"), *((*each, "via") for each in vias), ("way", end, "to")]
    return members, {"type": "restriction", "restriction": rule} | tags


def osm_text(nodes, ways, relations=(), corner=(0, 0)):
    """A node is (x, y) or (x, y, tags). Metres are true for a `corner` on the equator."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(str(v))}/>" for k, v in tags.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for id, (x, y, *tags) in nodes.items():
        lon, lat = corner[0] + x / METRES_PER_DEGREE_EAST, corner[1] + y / METRES_PER_DEGREE_NORTH
        inner = tagged(tags[0] if tags else {})
        lines.append(f'<node id="{id}" lon="{lon:.7f}" lat="{lat:.7f}">{inner}</node>')
    for id, (refs, tags) in enumerate(ways, start=1):
        inner = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{id}">{inner}{tagged(tags)}</way>')
    for id, (members, tags) in enumerate(relations, start=1):
        inner = "".join(f'<member type="{t}" ref="{r}" role="{role}"/>' for t, r, role in members)
        lines.append(f'<relation id="{id}">{inner}{tagged(tags)}</relation>')
    return "\n".join([*lines, "</osm>\n"])


def overpass_json(xml, geom=False):
    """The same map as Overpass's JSON. With `geom`, the ways hold the positions."""
    root = ElementTree.fromstring(xml)
    at = {
        n.get("id"): {key: float(n.get(key)) for key in ("lat", "lon")} for n in root.iter("node")
    }
    elements = []
    for item in root:
        element = {"type": item.tag, "id": int(item.get("id"))}
        if item.tag == "node":
            element |= at[item.get("id")]
        elif item.tag == "way":
            refs = [nd.get("ref") for nd in item.iter("nd")]
            element["nodes"] = list(map(int, refs))
            element |= {"geometry": list(map(at.get, refs))} if geom else {}
        else:
            element["members"] = [
                m.attrib | {"ref": int(m.get("ref"))} for m in item.iter("member")
            ]
        if tags := {tag.get("k"): tag.get("v") for tag in item.iter("tag")}:
            element["tags"] = tags
        if not (geom and item.tag == "node"):
            elements.append(element)
    return json.dumps({"version": 0.6, "elements": elements}, indent=1)


def crossroads_ways(major="primary"):
    """West, east, south and north of CROSS, each drawn towards the middle."""
    return [
        way(2, 1, highway=major, name="West"),
        way(3, 1, highway=major, name="East"),
        way(4, 1, name="South"),
        way(5, 1, name="North"),
    ]


def roundabout(radius_m=12, arms=4, clockwise=False):
    """Nodes and ways: a ring of 12 nodes, of a lower class than its arms."""
    angles = {id: id * math.tau / 12 * (-1 if clockwise else 1) for id in range(1, 13)}
    points = {id: cmath.rect(radius_m, angle) for id, angle in angles.items()}
    joins = list(angles)[:: 12 // arms]
    points |= {100 + id: cmath.rect(200, angles[id]) for id in joins}
    ring = way(*angles, 1, junction="roundabout", name="Ring")
    spokes = [way(100 + id, id, highway="primary", name="Arm") for id in joins]
    return {id: (point.real, point.imag) for id, point in points.items()}, [ring, *spokes]


SUMO_NET = """<?xml version="1.0" encoding="UTF-8"?>
<net version="1.20">
<edge id=":C_0" function="internal">
  <lane id=":C_0_0" index="0" speed="9" length="9" shape="-4,0 4,0"/>
</edge>
<edge id="west" from="W" to="C" name="High Street" priority="2">
  <lane id="west_0" index="0" allow="pedestrian" speed="2" length="195" shape="-200,-5 -5,-5"/>
  <lane id="west_1" index="1" disallow="tram" speed="13.89" length="195" shape="-200,-3 -5,-3"/>
  <lane id="west_2" index="2" speed="13.89" length="195" shape="-200,-1 -5,-1"/>
</edge>
<edge id="south" from="S" to="C" priority="1" shape="0,-200 30,-100 0,0">
  <lane id="south_0" index="0" speed="8.33" length="205" shape="1,-200 31,-100 1,-5"/>
</edge>
<edge id="east" from="C" to="E" priority="2">
  <lane id="east_0" index="0" speed="13.89" length="195" shape="5,-3 200,-3"/>
  <lane id="east_1" index="1" speed="13.89" length="195" shape="5,-1 200,-1"/>
</edge>
<edge id="north" from="C" to="N" priority="1">
  <lane id="north_0" index="0" speed="8.33" length="195" shape="1,5 1,200"/>
</edge>
<edge id="busway" from="C" to="W" priority="1">
  <lane id="busway_0" index="0" allow="bus" speed="8.33" length="195" shape="-5,1 -200,1"/>
</edge>
<tlLogic id="T" type="static" programID="0" offset="12">
  <phase duration="30" state="GGgr"/>
  <phase duration="3" state="yyyr"/>
  <phase duration="1" state="rrrr"/>
  <phase duration="20" state="rrrG"/>
  <phase duration="6" state="rrry"/>
</tlLogic>
<junction id="C" type="traffic_light" x="0" y="0" incLanes="west_1 south_0" intLanes=""/>
<junction id="W" type="dead_end" x="-200" y="0" incLanes="" intLanes=""/>
<junction id="S" type="dead_end" x="0" y="-200" incLanes="" intLanes=""/>
<junction id="E" type="dead_end" x="200" y="0" incLanes="" intLanes=""/>
<junction id="N" type="dead_end" x="0" y="200" incLanes="" intLanes=""/>
<connection from="west" to="east" fromLane="1" toLane="0" tl="T" linkIndex="0" dir="s" state="O"/>
<connection from="west" to="east" fromLane="2" toLane="1" tl="T" linkIndex="1" dir="s" state="O"/>
<connection from="west" to="north" fromLane="2" toLane="0" tl="T" linkIndex="2" dir="l" state="o"/>
<connection from="south" to="north" fromLane="0" toLane="0" tl="T" linkIndex="3" dir="s" state="o"/>
</net>
"""

# A crossroads in UTM zone 31N, by the zone's central meridian.
GMNS_TABLES = {
    "config": "dataset_name,long_length,speed,crs\nTown,km,kph,32631\n",
    "node": (
        "node_id,x_coord,y_coord,ctrl_type,node_type,zone_id\n"
        "C,500000,5000000,,,\nW,499700,5000000,,,\nE,500300,5000000,,,\n"
        "S,500000,4999600,,,\nN,500000,5000400,,,\n"
    ),
    "link": (
        "link_id,name,from_node_id,to_node_id,directed,length,free_speed,lanes,allowed_uses,"
        "facility_type,geometry\n"
        "w,Rue de l'Église,W,C,1,0.3,50,2,auto,arterial,\n"
        "e,,C,E,1,0.3,50,2,auto,arterial,\n"
        "s,,S,C,1,0.4,30,1,auto,local,\n"
        "n,,C,N,1,0.4,30,1,auto,local,\n"
    ),
}
GMNS_SIGNAL = {
    "movement": (
        "mvmt_id,node_id,ib_link_id,ob_link_id,type\n1,C,w,e,thru\n2,C,w,n,left\n3,C,s,n,thru\n"
    ),
    "signal_timing_phase": (
        "timing_phase_id,timing_plan_id,min_green,max_green,clearance,ring,barrier,position\n"
        "1,am,5,10,4,1,1,1\n2,am,5,30,4,2,1,1\n3,am,20,,6,1,2,1\n4,pm,50,50,4,1,1,1\n"
    ),
    "signal_phase_mvmt": "timing_phase_id,mvmt_id\n1,2\n2,1\n3,3\n4,1\n",
    "signal_coordination": "timing_plan_id,offset\nam,7\n",
}


def write_gmns(folder, **tables):
    """The crossroads, with some tables replaced, or left out by giving None."""
    folder.mkdir(exist_ok=True)
    for name, text in (GMNS_TABLES | tables).items():
        if text is not None:
            data = text if isinstance(text, bytes) else text.encode()
            (folder / f"{name}.csv").write_bytes(data)
    return folder


def lane_km(scenario):
    pairs = zip(scenario.roads, scenario.lengths_m, strict=True)
    return sum(road.lanes * length_m for road, length_m in pairs) / 1000


def reported_lane_km(scenario, section):
    """All the lane-km that one section of the report lists."""
    blocks = [b for b in scenario.description.split("\n\n") if b.startswith(f"{section}\n")]
    amounts = re.findall(r"(removes )?([\d,.]+) lane-km", "".join(blocks))
    return sum(float(km.replace(",", "")) * (-1 if less else 1) for less, km in amounts)


def junctions(scenario):
    return [node for node in scenario.nodes if scenario.network.is_junction(node)]


def turns_by_name(scenario, node):
    """The names of the roads that each named approach may take."""
    network = scenario.network
    return {
        road.name: {network.roads[id].name for id, s in network.shares(node, road).items() if s}
        for road in network.incoming[node.id]
    }


def assert_sound(scenario, allowed="shorter than a cell|NOx"):
    """It can be saved, and all its traffic can leave."""
    assert parse_scenario(scenario_text(scenario)) == scenario
    for problem in find_problems(scenario):
        assert re.search(allowed, problem.message), problem.message


def assert_flows_for_an_hour(scenario, **options):
    assert_sound(scenario, **options)
    run = Run(scenario)
    run.advance_to(run.step_at(3000))
    earlier, totals = run.totals(), run.finish()
    assert scenario.simulation.duration_s == 3600
    assert totals.entered == pytest.approx(totals.exited + totals.on_network, rel=1e-9)
    assert totals.exited >= 0.7 * totals.entered > 0
    assert totals.waiting < 0.01 * totals.entered
    # No gridlock: every road that holds traffic has let some go in the last ten minutes.
    for id, road in totals.roads.items():
        if road.vehicle_hours > 0.01:
            assert road.vehicles_out > earlier.roads[id].vehicles_out
