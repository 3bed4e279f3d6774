import bz2
import gzip
import lzma

import osmium
import pytest

from gsomviewer.formats.network_import import import_network
from tests.support.real_networks import (
    CROSS,
    assert_flows_for_an_hour,
    crossroads_ways,
    junctions,
    lane_km,
    osm_text,
    restriction,
    roundabout,
    turns_by_name,
    way,
)

LINE = {1: (0, 0), 2: (500, 0)}
SIGNAL = {"highway": "traffic_signals"}
MPH = 1.609344


def by_heading(scenario, value):
    """A value for the eastbound road and for the westbound, None where there is none."""
    nodes = scenario.network.nodes
    roads = {nodes[road.end].at[0] > nodes[road.start].at[0]: road for road in scenario.roads}
    return tuple(value(roads[east]) if east in roads else None for east in (True, False))


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({}, (1, 1)),
        *(({"oneway": word}, (1, None)) for word in ("yes", "true", "1", "Yes")),
        *(({"oneway": word}, (None, 1)) for word in ("-1", "reverse")),
        *(({"oneway": word}, (1, 1)) for word in ("no", "false", "0", "alternating")),
        ({"oneway__motor_vehicle": "yes"}, (1, None)),
        ({"oneway": "yes", "oneway__bicycle": "no"}, (1, None)),
        ({"motor_vehicle__backward": "no"}, (1, None)),
        ({"access": "no", "motorcar": "yes"}, (1, 1)),
        ({"junction": "roundabout"}, (1, None)),
        ({"junction": "circular"}, (1, None)),
        ({"highway": "motorway"}, (2, None)),
        ({"highway": "motorway", "oneway": "no"}, (2, 2)),
        ({"highway": "motorway_link"}, (1, None)),
        ({"lanes": "4"}, (2, 2)),
        ({"lanes": "1"}, (1, 1)),
        ({"lanes": "3"}, (2, 1)),
        ({"lanes": "3", "oneway": "yes"}, (3, None)),
        ({"lanes": "3", "oneway": "-1"}, (None, 3)),
        ({"lanes": "5", "lanes__backward": "3"}, (2, 3)),
        ({"lanes": "5", "lanes__both_ways": "1"}, (2, 2)),
        ({"lanes__forward": "3", "lanes__backward": "2"}, (3, 2)),
        ({"lanes": "6", "lanes__bus__forward": "1"}, (2, 3)),
        ({"lanes": "6", "lanes__psv": "2"}, (2, 2)),
        ({"lanes": "2;3", "oneway": "yes"}, (2, None)),
        ({"lanes": "many"}, (1, 1)),
        ({"lanes": "99", "oneway": "yes"}, (20, None)),
    ],
)
def test_directions_and_lanes(import_osm, tags, lanes):
    scenario = import_osm(LINE, [way(1, 2, **tags)])
    assert by_heading(scenario, lambda road: road.lanes) == lanes


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [
        ("70", 70),
        ("70 km/h", 70),
        ("30 mph", 30 * MPH),
        ("30mph", 30 * MPH),
        ("10 knots", 18.52),
        ("50;40", 40),
        ("20;30 mph", 20 * MPH),
        ("walk", 7),
        ("none", 130),
        ("DE:urban", 50),
        ("DE:rural", 100),
        ("FR:rural", 80),
        ("RU:urban", 60),
        ("DE:zone:20", 20),
        ("AT:zone40", 40),
        ("GB:nsl_single", 60 * MPH),
        ("GB:zone20", 20 * MPH),
        *((unusable, 30) for unusable in ("signals", "fast", "0", "-5", "nan", "")),
    ],
)
def test_speed_limits(import_osm, limit, kmh):
    scenario = import_osm(LINE, [way(1, 2, maxspeed=limit)])
    assert by_heading(scenario, scenario.network.speed_kmh) == pytest.approx((kmh, kmh), abs=0.06)


def test_speeds_by_direction_and_by_class(import_osm):
    scenario = import_osm(LINE, [way(1, 2, highway="trunk", maxspeed__backward="100")])
    assert by_heading(scenario, scenario.network.speed_kmh) == (80, 100)
    assert "usual speed of their class: 1." in scenario.description


def test_only_public_roads_are_kept_and_the_rest_is_reported(import_osm):
    others = [
        way(1, 2, highway="footway"),
        way(1, 2, highway="construction"),
        way(1, 2, highway="service"),
        way(1, 2, access="private", oneway="yes"),
        way(1, 2, oneway="reversible"),
        way(1, 2, area="yes"),
    ]
    scenario = import_osm(LINE, [way(1, 2), *others])
    assert lane_km(scenario) == pytest.approx(1.0, rel=1e-3)
    assert "Service roads and tracks: 1 (1.00 lane-km)" in scenario.description
    assert "Private and closed roads: 1 (0.50 lane-km)" in scenario.description
    assert "Reversible roads: 1" in scenario.description
    assert scenario.description.startswith("The demand is a placeholder")
    assert "© OpenStreetMap contributors" in scenario.description


@pytest.mark.parametrize("corner", [(10, 60), (179.998, 60)])
def test_a_degree_east_is_half_as_long_at_60_north(import_text, corner):
    text = osm_text(LINE, [way(1, 2)], corner=corner).replace(
        'lon="180.0024916', 'lon="-179.9975084'
    )
    assert import_text(text).lengths_m[0] == pytest.approx(250, rel=0.005)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_go_by_their_content(import_text, pack):
    text = osm_text(CROSS, crossroads_ways())
    assert import_text(pack(text.encode())) == import_text(text)


def test_pbf_gives_the_same_as_xml(import_osm, tmp_path):
    from_xml = import_osm(CROSS, crossroads_ways(), [restriction("no_left_turn", 1, 1, 4)])
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(item)
    renamed = from_xml.provenance[0].replace(file="town.osm.pbf")
    assert import_network(tmp_path / "town.osm.pbf") == from_xml.replace(provenance=[renamed])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252", "iso-8859-1"])
def test_encodings(import_text, encoding):
    text = osm_text(LINE, [way(1, 2, name="Große Straße")]).replace("\n", "\r\n")
    if not encoding.startswith("utf"):  # an editor adds the mark but leaves the declaration
        text = text.replace("UTF-8", encoding)
    assert import_text(text.encode(encoding)).roads[0].name == "Große Straße"


def test_ways_may_come_before_their_nodes_and_ids_be_negative(import_text):
    head, root, *nodes, road, end = osm_text({-1: (0, 0), -2: (500, 0)}, [way(-1, -2)]).splitlines()
    assert lane_km(import_text("".join([head, root, road, *nodes, end]))) == pytest.approx(1, 1e-3)


def test_a_way_that_leaves_the_extract_and_returns_is_two_roads(import_osm):
    nodes = {1: (0, 0), 2: (300, 0), 5: (300, 400), 6: (0, 400)}
    scenario = import_osm(nodes, [way(99, 1, 2, 3, 4, 5, 6), way(1, 98)])
    assert scenario.lengths_m == pytest.approx([300] * 4, abs=0.2)
    assert all(node.source for node in scenario.nodes)
    assert "cut off at the edge of the extract, beyond the edge: 2" in scenario.description


@pytest.mark.parametrize(("oneway", "loops"), [("yes", 1), ("no", 2)])
def test_a_self_loop_keeps_its_length_and_lets_traffic_out(import_osm, oneway, loops):
    nodes = {1: (0, 0), 2: (200, 0), 3: (300, 0), 4: (300, 100), 5: (200, 100)}
    scenario = import_osm(nodes, [way(1, 2), way(2, 3, 4, 5, 2, oneway=oneway)])
    assert all(road.start != road.end for road in scenario.roads)
    assert len(scenario.nodes) == 3
    assert lane_km(scenario) == pytest.approx(0.4 + 0.4 * loops, rel=1e-3)
    assert_flows_for_an_hour(scenario)


@pytest.mark.parametrize(
    ("relation", "from_west"),
    [
        (restriction("no_left_turn", 1, 1, 4), {"East", "South"}),
        (restriction("only_straight_on", 1, 1, 2), {"East"}),
        (restriction("only_straight_on", 1, 1, 2, **{"except": "psv;bicycle"}), {"East"}),
        (restriction("no_left_turn", 1, 1, 4, **{"except": "motorcar"}), None),
        (restriction("no_left_turn", 1, 1, 4, type="restriction:hgv"), None),
        (restriction("no_right_turn_on_red", 1, 1, 3), None),
        (restriction("only_straight_on", 1, 1, 77), None),
        (restriction("no_u_turn", 1, 1, 1), None),
    ],
)
def test_turn_restrictions(import_osm, relation, from_west):
    scenario = import_osm(CROSS, crossroads_ways(), [relation])
    turns = turns_by_name(scenario, *junctions(scenario))
    assert turns["West"] == (from_west or {"East", "South", "North"})
    assert turns["East"] == {"West", "South", "North"}


def test_no_u_turn_on_a_way_that_runs_through_leaves_straight_on(import_osm):
    ways = [way(2, 1, 3, name="Main"), way(4, 1, name="South")]
    scenario = import_osm(CROSS, ways, [restriction("no_u_turn", 1, 1, 1)])
    assert turns_by_name(scenario, *junctions(scenario))["Main"] == {"Main", "South"}


@pytest.mark.parametrize(("gap_m", "is_kept"), [(10, True), (150, False)])
def test_a_restriction_via_a_way_holds_within_one_junction(import_osm, gap_m, is_kept):
    nodes = CROSS | {3: (400, 0), 6: (gap_m, 0), 5: (gap_m, 200)}
    names = {"West": (2, 1), "Gap": (1, 6), "East": (6, 3), "South": (4, 1), "North": (5, 6)}
    ways = [way(*refs, name=name) for name, refs in names.items()]
    scenario = import_osm(nodes, ways, [restriction("no_left_turn", 1, [2], 5)])
    assert ("span several junctions: 1" in scenario.description) != is_kept
    if is_kept:
        assert turns_by_name(scenario, *junctions(scenario))["West"] == {"East", "South"}


@pytest.mark.parametrize("facing", [{}, {"traffic_signals:direction": "forward"}])
def test_signals_just_before_a_junction_become_its_signal(import_osm, facing):
    stop_lines = {10 + id: (x / 8, y / 8, SIGNAL | facing) for id, (x, y) in CROSS.items()}
    ways = [((refs[0], 10 + refs[0], 1), tags) for refs, tags in crossroads_ways()]
    scenario = import_osm(CROSS | stop_lines, ways)
    (node,) = junctions(scenario)
    greens = [{scenario.network.roads[id].name for id in p.green} for p in node.signal.phases]
    assert greens == [{"West", "East"}, {"South", "North"}]
    assert scenario.lengths_m == pytest.approx([200] * 8, abs=0.2)
    assert_flows_for_an_hour(scenario)


def test_a_signal_on_the_junction_itself(import_osm):
    (node,) = junctions(import_osm(CROSS | {1: (0, 0, SIGNAL)}, crossroads_ways()))
    assert [phase.amber_s for phase in node.signal.phases] == [4, 3]


def test_a_signal_far_from_any_junction_stays_as_a_crossing(import_osm):
    ways = [way(2, 6, 1), *crossroads_ways()[1:]]
    scenario = import_osm(CROSS | {6: (-100, 0, SIGNAL)}, ways)
    (crossing,) = [node for node in scenario.nodes if node.signal]
    assert crossing.at[0] == pytest.approx(100, abs=0.2)
    assert [len(phase.green) for phase in crossing.signal.phases] == [2, 0]


def test_a_give_way_sign_outranks_the_class(import_osm):
    ways = [way(2, 6, 1, highway="primary", name="West"), way(1, 3), way(4, 1)]
    scenario = import_osm(CROSS | {6: (-8, 0, {"highway": "give_way"})}, ways)
    (node,) = junctions(scenario)
    assert scenario.network.roads[min(node.priority, key=node.priority.get)].name == "West"


def test_the_driving_side_comes_from_roundabouts_or_else_the_place(import_osm):
    assert import_osm(*roundabout(clockwise=True)).driving_side == "left"
    assert import_osm(*roundabout(), corner=(-2, 53)).driving_side == "right"
    for corner, side in {(-2, 53): "left", (139.7, 35.7): "left", (2.3, 48.9): "right"}.items():
        assert import_osm(LINE, [way(1, 2)], corner=corner).driving_side == side


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"oneway": "yes", "lanes": 3, "psv__lanes": "||designated"}, (2, None)),
        ({"oneway": "yes", "lanes": 3, "motor_vehicle__lanes": "no|yes|no"}, (1, None)),
        ({"oneway": "yes", "lanes": 2, "bus__lanes": "|designated", "lanes__bus": 1}, (1, None)),
        ({"oneway": "yes", "lanes": 2, "bus__lanes": "yes|yes"}, (2, None)),
        (
            {"oneway": "yes", "lanes": 2, "bus__lanes": "|designated", "access__lanes": "|yes"},
            (2, None),
        ),
        (
            {
                "oneway": "yes",
                "lanes": 2,
                "vehicle__lanes": "|no|",
                "bicycle__lanes": "|designated|",
            },
            (2, None),
        ),
        ({"oneway": "-1", "lanes": 2, "bus__lanes__backward": "|designated"}, (None, 1)),
        ({"lanes": 5, "bus__lanes__backward": "||designated"}, (2, 2)),
        ({"lanes": 4, "busway": "lane"}, (1, 1)),
        ({"lanes": 4, "busway__right": "lane"}, (1, 2)),
        ({"oneway": "yes", "lanes": 3, "busway__both": "lane"}, (1, None)),
        ({"oneway": "yes", "lanes": 3, "busway__left": "opposite_lane"}, (2, None)),
        ({"turn__lanes__forward": "left|through"}, (2, 1)),
    ],
)
def test_lanes_that_are_not_for_cars(import_osm, tags, lanes):
    scenario = import_osm(LINE, [way(1, 2, **tags)])
    assert by_heading(scenario, lambda road: road.lanes) == lanes


def lanes_by_name(scenario, name):
    """The lane groups of the road of this name that has any."""
    roads = scenario.network.roads
    (road,) = [road for road in scenario.roads if road.name == name and road.lane_groups]
    return [({roads[id].name for id in group.to}, group.lanes) for group in road.lane_groups]


@pytest.mark.parametrize(
    ("nodes", "tags"),
    [
        ((2, 1), {"oneway": "yes", "turn__lanes": "left||through;right", "lanes": 3}),
        ((1, 2), {"turn__lanes__backward": "slight_left|none|through;sharp_right", "lanes": 4}),
        (
            (2, 1),
            {"oneway": "yes", "lanes": 4, "bus__lanes": "||designated|"}
            | {"turn__lanes": "left|through|through|through;right"},
        ),
    ],
)
def test_turn_lanes(import_osm, nodes, tags):
    scenario = import_osm(CROSS, [way(*nodes, name="West", **tags), *crossroads_ways()[1:]])
    assert lanes_by_name(scenario, "West") == [
        ({"North"}, 1),
        ({"East"}, 1),
        ({"East", "South"}, 1),
    ]


def test_arrows_are_for_the_junction_where_their_way_ends(import_osm):
    nodes = CROSS | {6: (-100, 0), 7: (-100, 100), 8: (-10, 0, SIGNAL)}
    west = way(2, 6, 8, 1, name="West", oneway="yes", turn__lanes="left|through;right")
    scenario = import_osm(nodes, [west, way(6, 7), *crossroads_ways()[1:]])
    assert lanes_by_name(scenario, "West") == [({"North"}, 1), ({"East", "South"}, 1)]


@pytest.mark.parametrize(
    ("tags", "is_closed"),
    [
        ({"barrier": "block"}, True),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "lift_gate", "locked": "yes"}, True),
        ({"barrier": "bollard", "motorcar": "yes"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "toll_booth"}, False),
    ],
)
def test_barriers(import_osm, tags, is_closed):
    scenario = import_osm(LINE | {3: (250, 0, tags)}, [way(1, 3, 2)])
    assert len(scenario.roads) == (4 if is_closed else 2)
    assert ("cars pass freely: 1." in scenario.description) != is_closed


def test_deleted_nodes_and_restrictions_are_not_read(import_text):
    nodes = CROSS | {6: (-100, 50)}
    ways = [way(2, 6, 1, name="West"), *crossroads_ways()[1:]]
    text = osm_text(nodes, ways, [restriction("no_left_turn", 2, 1, 3)])
    for start in ("<relation ", '<node id="2" '):
        text = text.replace(start, f"{start}action='delete' visible='true' ")
    scenario = import_text(text)
    assert turns_by_name(scenario, *junctions(scenario))["East"] == {"West", "South", "North"}
    assert min(scenario.lengths_m) == pytest.approx(112, abs=0.5)


CROSSING = {"highway": "crossing", "crossing": "traffic_signals"}


@pytest.mark.parametrize(
    "tags",
    [
        CROSSING,
        {"highway": "crossing", "crossing": "marked", "crossing:signals": "yes"},
        {"highway": "traffic_signals", "traffic_signals": "pedestrian_crossing"},
    ],
)
def test_a_crossing_puts_no_junction_beside_it_under_a_light(import_osm, tags):
    scenario = import_osm(CROSS | {6: (-25, 0, tags)}, [way(2, 6, 1), *crossroads_ways()[1:]])
    (signalled,) = [node for node in scenario.nodes if node.signal]
    assert len(scenario.network.incoming[signalled.id]) == 2


@pytest.mark.parametrize(("centre", "arms"), [(SIGNAL, 1), ({}, 4)])
def test_the_crossings_of_a_junction_are_its_signal(import_osm, centre, arms):
    marks = {
        10 + id: (x / 10, y / 10, CROSSING if id <= 1 + arms else {})
        for id, (x, y) in CROSS.items()
    }
    ways = [((refs[0], 10 + refs[0], 1), tags) for refs, tags in crossroads_ways()]
    (node,) = junctions(import_osm(CROSS | marks | {1: (0, 0, centre)}, ways))
    assert node.signal


def minor_names(scenario, node):
    return {scenario.network.roads[id].name for id in node.minor}


@pytest.mark.parametrize("pieces", [[(2, 6, 7, 1)], [(2, 6), (6, 7, 1)], [(1, 7), (7, 6, 2)]])
def test_a_sign_holds_however_its_way_is_split(import_osm, pieces):
    nodes = CROSS | {6: (-12, 0, {"highway": "stop"}), 7: (-6, 0)}
    west = [way(*refs, highway="primary", name="West") for refs in pieces]
    scenario = import_osm(nodes, [*west, way(1, 3), way(4, 1)])
    (node,) = junctions(scenario)
    assert (node.control, minor_names(scenario, node)) == ("priority", {"West"})


def test_a_sign_faces_one_way(import_osm):
    nodes = CROSS | {6: (-12, 0, {"highway": "give_way", "direction": "backward"})}
    ways = [way(2, 6, 1, highway="primary", name="West"), *crossroads_ways()[1:]]
    scenario = import_osm(nodes, ways)
    assert minor_names(scenario, *junctions(scenario)) == {"South", "North"}


@pytest.mark.parametrize(("sign", "is_all_way"), [("stop", True), ("give_way", False)])
def test_stop_signs_on_every_approach_make_an_all_way_stop(import_osm, sign, is_all_way):
    marks = {10 + id: (x / 20, y / 20, {"highway": sign}) for id, (x, y) in CROSS.items()}
    ways = [((refs[0], 10 + refs[0], 1), tags) for refs, tags in crossroads_ways()]
    (node,) = junctions(import_osm(CROSS | marks, ways))
    assert (node.control == "all_way_stop") == is_all_way


def test_a_stop_for_the_minor_road_on_the_junctions_node(import_osm):
    scenario = import_osm(
        CROSS | {1: (0, 0, {"highway": "stop", "stop": "minor"})}, crossroads_ways()
    )
    assert minor_names(scenario, *junctions(scenario)) == {"South", "North"}


def test_a_roundabouts_entries_give_way(import_osm):
    scenario = import_osm(*roundabout())
    rules = [(node.control, minor_names(scenario, node)) for node in junctions(scenario)]
    assert rules == [("roundabout", {"Arm"})] * 4


def test_what_could_change_the_traffic_is_reported(import_osm):
    marks = [{"railway": "level_crossing"}, {"traffic_calming": "hump"}, {"highway": "crossing"}]
    nodes = LINE | {3 + n: (100 + 100 * n, 0, tags) for n, tags in enumerate(marks)}
    tags = {"maxspeed:conditional": "30 @ (7:00-9:00)", "turn:lanes": "left|right", "lanes": 3}
    report = import_osm(nodes, [way(1, 3, 4, 5, 2, oneway="yes", **tags)]).description
    for line in ("Level crossings", "Humps", "without lights", "at some times", "not as many"):
        assert line in report


def test_a_restriction_leaves_the_other_direction_of_its_way_alone(import_osm):
    nodes = CROSS | {6: (-200, 200), 7: (-200, -200)}
    ways = [*crossroads_ways(), way(6, 2, 7, name="Far")]
    scenario = import_osm(nodes, ways, [restriction("only_straight_on", 1, 1, 2)])
    from_west = [turns_by_name(scenario, node)["West"] for node in junctions(scenario)]
    assert sorted(from_west, key=min) == [{"East"}, {"Far"}]


def test_a_sign_with_no_direction_belongs_to_the_nearer_junction(import_osm):
    nodes = CROSS | {3: (28, 0), 6: (8, 0, {"highway": "stop"}), 7: (28, 200), 8: (228, 0)}
    ways = [way(4, 1, 5), way(1, 6, 3, 8, highway="primary", name="Main"), way(3, 7, name="Side")]
    scenario = import_osm(nodes, ways)
    minor = [minor_names(scenario, node) for node in junctions(scenario)]
    assert sorted(minor, key=min) == [{"Main"}, {"Side"}]
