"""Every input either gives a sound scenario or an InputError."""

import copy
import json
import os
import random
import re
from contextlib import suppress

import osmium
import pytest

from gsomviewer.formats.network_import import import_network
from solver.errors import InputError
from tests.support.real_networks import (
    CROSS,
    GMNS_SIGNAL,
    GMNS_TABLES,
    SUMO_NET,
    assert_flows_for_an_hour,
    assert_sound,
    crossroads_ways,
    osm_text,
    overpass_json,
    restriction,
    way,
    write_gmns,
)
from tests.support.utdf import utdf_text

SEEDS = range(int(os.environ.get("FUZZ_CASES", 100)))
AS_THE_FILE_SAYS = "shorter than a cell|NOx|signal at|protects both|saturation flow|its minimum"
ODD_VALUES = (
    "",
    "0",
    "-1",
    "1",
    "0.001",
    "1e-320",
    "1e8",
    "1e400",
    "nan",
    "inf",
    "9" * 30,
    "é",
    " ",
)
ODD_VALUES += ("1,5", "1;2", "0,0", "0,0 0,0", "1,2,3,4", "x" * 600, "LINESTRING(1 1)", "&amp;")
OSM = osm_text(
    CROSS | {1: (0, 0, {"highway": "traffic_signals"})},
    [*crossroads_ways(), way(2, 5, 3, lanes=3, maxspeed="30 mph", oneway="-1")],
    [restriction("no_left_turn", 1, 1, 4), restriction("only_straight_on", 3, [1], 5)],
)
GMNS_LANES = {
    "link": GMNS_TABLES["link"].replace("geometry", "capacity").replace(",\n", ",1900\n"),
    "movement": (
        "mvmt_id,node_id,ib_link_id,ob_link_id,type,start_ib_lane,end_ib_lane,capacity,volume\n"
        "1,C,w,e,thru,1,2,3600,400\n2,C,w,n,left,-1,,,50\n3,C,s,n,thru,1,,,90\n"
    ),
    "lane": "link_id,lane_num,allowed_uses\nw,1,all\nw,2,auto\nw,3,bike\n",
    "segment": "segment_id,link_id,ref_node_id,start_lr,end_lr,l_lanes_added\n1,w,C,0,60,1\n",
    "signal_timing_plan": "timing_plan_id,controller_id,cycle_length\nam,1,70\n",
    "signal_timing_phase": (
        "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance,ring,barrier,position\n"
        "1,am,1,10,4,1,1,1\n2,am,6,30,4,2,1,1\n3,am,4,20,6,1,2,1\n"
    ),
    "signal_phase_mvmt": GMNS_SIGNAL["signal_phase_mvmt"],
    "signal_coordination": "timing_plan_id,coord_phase,coord_ref_to,offset\nam,6,begin_of_red,7\n",
}


def mutated(text, value_pattern, rng):
    for _ in range(rng.randint(1, 3)):
        values = list(re.finditer(value_pattern, text))
        lines = text.splitlines(keepends=True)
        if rng.random() < 0.7 and values:
            old = rng.choice(values)
            new = rng.choice([rng.choice(ODD_VALUES), rng.choice(values)[0]])
            text = text[: old.start()] + new + text[old.end() :]
        elif lines:
            line = lines.pop(rng.randrange(len(lines)))
            lines.insert(rng.randint(0, len(lines)), line * rng.randint(0, 2))
            text = "".join(lines)
    data = bytearray(text.encode())
    if data and rng.random() < 0.15:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randint(0, len(data))] if rng.random() < 0.05 else data)


def count_loading(load):
    loaded = 0
    for seed in SEEDS:
        print("seed", seed)
        with suppress(InputError):
            scenario = load(random.Random(seed))
            loaded += 1
            try:
                assert_sound(scenario, AS_THE_FILE_SAYS)
            except InputError as error:
                pytest.fail(str(error))
    return loaded


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [OSM, SUMO_NET], ids=["osm", "sumo"])
def test_mutated_xml(import_text, text):
    loaded = count_loading(lambda rng: import_text(mutated(text, r'(?<==")[^"]*', rng)))
    assert 0.1 < loaded / len(SEEDS) < 0.9


@pytest.mark.filterwarnings("error")
def test_mutated_gmns(tmp_path):
    def load(rng):
        tables = GMNS_TABLES | GMNS_SIGNAL
        for name in rng.sample(sorted(tables), 2):
            tables[name] = mutated(tables[name], r"(?<=[,\n])[^,\n]*", rng)
        return import_network(write_gmns(tmp_path, **tables))

    assert 0.1 < count_loading(load) / len(SEEDS) < 0.9


@pytest.mark.filterwarnings("error")
def test_mutated_gmns_lanes_and_plans(tmp_path):
    def load(rng):
        tables = GMNS_TABLES | GMNS_LANES
        for name in rng.sample(sorted(GMNS_LANES), 2):
            tables[name] = mutated(tables[name], r"(?<=[,\n])[^,\n]*", rng)
        return import_network(write_gmns(tmp_path, **tables))

    assert 0.1 < count_loading(load) / len(SEEDS) < 0.9


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("phases", [{}, {"Start": None}], ids=["timed", "by-barrier"])
def test_mutated_utdf(import_text, phases):
    lanes = {"SatFlow": {"EBT": 3500}, "Allow RTOR": {"EBR": 1}, "StLanes": {"EBL": 1}}
    text = utdf_text(lanes | {"Lost Time Adjust": {"EBT": 1}}, phases=phases)
    pattern = r"(?<=,)[^,\n]+"
    loaded = count_loading(lambda rng: import_text(mutated(text, pattern, rng), "town.csv"))
    assert 0.1 < loaded / len(SEEDS) < 0.9


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("geom", [False, True])
def test_mutated_json(import_text, geom):
    odd = [None, True, -1, 0, 1, 2, 1e300, 10**30, float("nan"), "", "way", "\ud800", [], {}, [[]]]

    def load(rng):
        answer = json.loads(overpass_json(OSM, geom))
        for _ in range(rng.randint(1, 2)):
            holder, key = answer, "elements"
            while isinstance(inner := holder[key], dict | list) and inner and rng.random() < 0.9:
                holder, key = (
                    inner,
                    rng.choice(list(inner if isinstance(inner, dict) else range(len(inner)))),
                )
            holder[key] = copy.deepcopy(rng.choice(odd))
        return import_text(json.dumps(answer))

    assert 0.1 < count_loading(load) / len(SEEDS) < 0.9


def test_mutated_pbf(import_text, tmp_path):
    import_text(OSM)
    # Left unpacked, or else zlib's checksum would catch every change.
    file = osmium.io.File(str(tmp_path / "whole.pbf"), "pbf,pbf_compression=none")
    with osmium.SimpleWriter(file) as writer:
        for item in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(item)

    def load(rng):
        data = bytearray((tmp_path / "whole.pbf").read_bytes())
        data[rng.randrange(len(data))] = rng.randrange(256)
        return import_text(bytes(data))

    assert 0.1 < count_loading(load) / len(SEEDS) < 0.9


def tangle(rng):
    """Well-formed nonsense: coincident nodes, loops, doubled ways, stray signals and bans."""
    spacing_m, ids = rng.choice([3, 12, 40, 200]), range(1, rng.randint(3, 14))
    signs = [{}, {}, {}, {"highway": "traffic_signals"}, {"highway": "give_way"}]
    signs += [{"highway": "stop"}, {"highway": "mini_roundabout"}, {"barrier": "bollard"}]
    signs += [{}, {}, {}, {"crossing": "traffic_signals"}]
    nodes = {id: (rng.randrange(5) * spacing_m, rng.randrange(5) * spacing_m) for id in ids}
    nodes = {id: (*at, rng.choice(signs)) for id, at in nodes.items()}
    nodes |= {20: (-300, 0), 21: (-300, 300)}
    kinds = [{}, {"oneway": "yes"}, {"junction": "roundabout"}, {"highway": "trunk", "lanes": 4}]
    kinds += [{"oneway": "yes", "turn:lanes": "reverse;left|through|right"}]
    ways = [way(*rng.choices(ids, k=rng.randint(2, 5)), **rng.choice(kinds)) for _ in ids]
    bans = [
        restriction(rule, rng.choice(ids), rng.choice([*ids, [1], [2]]), rng.choice(ids))
        for rule in ("no_left_turn", "only_straight_on", "only_u_turn") * 4
    ]
    return nodes, [*ways, way(20, 21)], bans


@pytest.mark.filterwarnings("error")
def test_any_tangle_of_ways_imports_and_flows(import_osm):
    for seed in SEEDS:
        print("seed", seed)
        scenario = import_osm(*tangle(random.Random(seed)))
        assert_sound(scenario) if seed % 5 else assert_flows_for_an_hour(scenario)
