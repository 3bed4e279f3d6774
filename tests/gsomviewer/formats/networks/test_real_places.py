"""Public networks that are kept beside the repository, against plain readings of their files."""

import csv
import math
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gsomviewer.formats.network_import import import_network
from tests.support.real_networks import assert_flows_for_an_hour, lane_km, reported_lane_km

FOLDER = Path(__file__).resolve().parents[5] / "shared" / "networks"
ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential")

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the real networks are not here")


def osm_lane_km(path):
    root = ElementTree.parse(path).getroot()
    at = {n.get("id"): (float(n.get("lat")), float(n.get("lon"))) for n in root.iter("node")}
    total = 0.0
    for way in root.iter("way"):
        tags = {tag.get("k"): tag.get("v") for tag in way.iter("tag")}
        if tags.get("highway", "").startswith(ROADS):
            is_one_way = tags.get("oneway") in ("yes", "-1") or "junction" in tags
            counts = {key: int(value) for key, value in tags.items() if value.isdigit()}
            by_direction = counts.get("lanes:forward", 0) + counts.get("lanes:backward", 0)
            lanes = counts.get("lanes") or by_direction or 2 - is_one_way
            points = [at[nd.get("ref")] for nd in way.iter("nd") if nd.get("ref") in at]
            total += lanes * sum(
                111.2 * math.hypot(b[0] - a[0], (b[1] - a[1]) * math.cos(math.radians(a[0])))
                for a, b in pairwise(points)
            )
    return total


def sumo_lane_km(path):
    edges = [edge for edge in ElementTree.parse(path).iter("edge") if not edge.get("function")]
    return sum(
        float(lane.get("length")) / 1000
        for edge in edges
        for lane in edge.iter("lane")
        if "passenger" in lane.get("allow", "passenger").split()
        and not {"passenger", "all"} & set(lane.get("disallow", "").split())
    )


def gmns_lane_km(path, km_per_unit):
    with (path / "link.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["allowed_uses"] in ("", "ALL")]
    return km_per_unit * sum(float(row["length"]) * int(row["lanes"] or 1) for row in rows)


@pytest.mark.parametrize(
    ("name", "read", "side"),
    [
        ("perth_peanut_roundabout.osm", osm_lane_km, "left"),
        ("kingsway_junction.osm", osm_lane_km, "left"),
        ("gerasdorf_edited_tags.osm", osm_lane_km, "right"),
        ("bologna_acosta.net.xml", sumo_lane_km, "right"),
        ("wildau.net.xml", sumo_lane_km, "right"),
        ("arlington", lambda path: gmns_lane_km(path, 1.609344), "right"),
        ("lima", lambda path: gmns_lane_km(path, 0.0003048), "right"),
    ],
)
def test_it_keeps_its_lane_km_and_flows_for_an_hour(name, read, side):
    scenario = import_network(FOLDER / name)
    across_junctions = reported_lane_km(scenario, "Merged") if read is sumo_lane_km else 0
    assert lane_km(scenario) - across_junctions == pytest.approx(read(FOLDER / name), rel=0.05)
    assert scenario.driving_side == side
    # Where everyone gives way to the right, as at some of Wildau's junctions, that is a loop.
    # Lima has a road at 10 mph and Gerasdorf one at walking pace, too slow for their flows.
    allowed = "shorter than a cell|NOx|round in a loop|reached on (BEGG RD|Resi.*Walk)"
    assert_flows_for_an_hour(scenario, allowed=allowed)
