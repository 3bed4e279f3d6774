import pytest

from gsomviewer.formats.network_import import import_network
from solver.errors import InputError
from tests.support.real_networks import (
    GMNS_SIGNAL,
    GMNS_TABLES,
    METRES_PER_DEGREE_EAST,
    METRES_PER_DEGREE_NORTH,
    assert_flows_for_an_hour,
    write_gmns,
)

CONFIG, NODES, LINKS = (GMNS_TABLES[name] for name in ("config", "node", "link"))
LENGTHS_M = pytest.approx([300, 300, 400, 400], rel=0.005)
POSITIONS_M = {"C": (0, 0), "W": (-300, 0), "E": (300, 0), "S": (0, -400), "N": (0, 400)}


@pytest.fixture
def import_gmns(tmp_path):
    return lambda **tables: import_network(write_gmns(tmp_path / "town", **tables))


def nodes_at(place):
    rows = (f"{id},{','.join(map(str, place(x, y)))}\n" for id, (x, y) in POSITIONS_M.items())
    return "node_id,x_coord,y_coord\n" + "".join(rows)


def in_unit(metres):
    return LINKS.replace(",0.3,", f",{300 / metres},").replace(",0.4,", f",{400 / metres},")


def width_m(scenario):
    return scenario.network.nodes["E"].at[0] - scenario.network.nodes["W"].at[0]


def test_a_folder_or_any_table_in_it(import_gmns, tmp_path):
    scenario = import_gmns()
    assert (scenario.name, scenario.roads[0].name) == ("Town", "Rue de l'Église")
    assert scenario.lengths_m == LENGTHS_M
    assert scenario.network.nodes["C"].priority == {"w": 9, "s": 1}
    assert import_network(tmp_path / "town" / "link.csv") == scenario
    assert_flows_for_an_hour(scenario)


def test_units_come_from_the_config(import_gmns):
    scenario = import_gmns(config=CONFIG.replace("km,kph", "mile,mph"), link=in_unit(1609.344))
    assert scenario.lengths_m == LENGTHS_M
    assert scenario.network.speed_kmh(scenario.roads[0]) == 80.5


@pytest.mark.parametrize("crs", ["32631", ""])
def test_miles_declared_and_feet_stored(import_gmns, crs):
    config = CONFIG.replace("km,", "mile,").replace("32631", crs)
    scenario = import_gmns(config=config, link=in_unit(0.3048))
    assert scenario.lengths_m == LENGTHS_M
    assert "in feet, to fit the map, although miles are declared" in scenario.description


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        ("4326", lambda x, y: (9 + x / METRES_PER_DEGREE_EAST, y / METRES_PER_DEGREE_NORTH)),
        ("", lambda x, y: (9 + x / METRES_PER_DEGREE_EAST, y / METRES_PER_DEGREE_NORTH)),
        ("EPSG:3735", lambda x, y: (1_968_500 + x / 0.3048, 500_000 + y / 0.3048)),
        ("3857", lambda x, y: (2 * x, 8_399_738 + 2 * y)),  # Mercator doubles lengths at 60° N
    ],
)
def test_coordinate_systems_with_every_length_blank(import_gmns, crs, place):
    blank = LINKS.replace(",0.3,", ",,").replace(",0.4,", ",NaN,")
    scenario = import_gmns(config=CONFIG.replace("32631", crs), node=nodes_at(place), link=blank)
    assert scenario.lengths_m == LENGTHS_M
    assert "no length, measured on the map: 4." in scenario.description


def test_with_no_config_the_lengths_set_the_scale(import_gmns):
    scenario = import_gmns(config=None, node=nodes_at(lambda x, y: (x / 100, y / 100)))
    assert scenario.lengths_m == LENGTHS_M
    assert width_m(scenario) == pytest.approx(600)
    assert "No unit of speed is given" in scenario.description


def test_one_wrong_length_is_measured_but_a_winding_road_is_believed(import_gmns):
    links = LINKS.replace("W,C,1,0.3", "W,C,1,300").replace("C,N,1,0.4", "C,N,1,0.7")
    assert import_gmns(link=links).lengths_m == pytest.approx([300, 300, 400, 700], rel=0.005)


@pytest.mark.parametrize(
    ("cells", "is_for_cars"),
    [
        ('1,"WALK, BIKE",', False),
        ("1,bus,", False),
        ("0,ALL,", False),
        (",,SIDEWALK", False),
        ("1,,local", True),
        ("1,ALL,", True),
        ('1,"bike,Auto",', True),
        ("1,traffic,", True),
    ],
)
def test_only_links_for_cars(import_gmns, cells, is_for_cars):
    groups = 'use_group,uses\ntraffic,"motors,bike"\nmotors,"car,bus"\n'
    scenario = import_gmns(link=f"{LINKS}x,,C,W,1,0.3,50,{cells},\n", use_group=groups)
    assert ("x" in scenario.network.roads) == is_for_cars


@pytest.mark.parametrize(("directed", "roads"), [("0", 5), ("FALSE", 5), ("true", 4), ("", 4)])
def test_undirected_links_run_both_ways(import_gmns, directed, roads):
    assert len(import_gmns(link=LINKS.replace("W,C,1", f"W,C,{directed}")).roads) == roads


@pytest.mark.parametrize(
    "shape",
    [
        "LINESTRING(499700 5000000, 499750 5000040, 499900 5000040, 500000 5000000)",
        "LINESTRING Z (500000 5000000 9,499900 5000040 9,499750 5000040 9,499700 5000000 9)",
        "[[499700, 5000000], [499750, 5000040], [499900, 5000040], [500000, 5000000]]",
    ],
)
def test_shapes_in_either_order_and_either_table(import_gmns, shape):
    inline = import_gmns(link=LINKS.replace("arterial,\n", f'arterial,"{shape}"\n', 1))
    assert [round(x) for x, _ in inline.roads[0].via] == [50, 200]
    links = LINKS.replace("geometry", "geometry_id").replace("arterial,\n", "arterial,7.0\n", 1)
    assert import_gmns(link=links, geometry=f'geometry_id,geometry\n7,"{shape}"\n') == inline


def test_movements_and_a_dual_ring_plan(import_gmns):
    scenario = import_gmns(**GMNS_SIGNAL)
    node = scenario.network.nodes["C"]
    assert node.turns["s"] == {"n": 1}
    # The left turn's ring waits in green at the barrier for the other.
    shown = scenario.network.nodes["C"].signal.phases
    assert [(p.green, p.permitted, p.duration_s, p.clearance_s) for p in shown] == [
        (("w>e",), ("w>n",), 30, 4),
        (("s>n",), (), 20, 6),
    ]
    assert node.signal.offset_s == 7


def test_a_signal_with_no_tables_gets_a_plan(import_gmns):
    scenario = import_gmns(node=NODES.replace("C,500000,5000000,", "C,500000,5000000,signal"))
    assert [p.green for p in scenario.network.nodes["C"].signal.phases] == [("w",), ("s",)]


@pytest.mark.parametrize("marks", ["centroid,", ",Z"])
def test_nothing_crosses_a_centroid(import_gmns, marks):
    nodes = f"{NODES}Z,500300,5000400,,{marks}\n"
    links = f"{LINKS}a,,Z,E,0,0.4,30,1,,,\nb,,Z,N,0,0.3,30,1,,,\n"
    scenario = import_gmns(node=nodes, link=links)
    assert sum(node.source is not None for node in scenario.nodes) == 4
    assert_flows_for_an_hour(scenario)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace("0.", "0,"),
        lambda text: "Town network\n\n" + text.replace("\n", "\n,,\n"),
        lambda text: text.replace(",", ", ").replace("_id", "_ID"),
        lambda text: text.rstrip("\n"),
    ],
)
def test_tables_as_people_save_them(import_gmns, saved):
    plain = import_gmns()
    assert import_gmns(**{name: saved(text) for name, text in GMNS_TABLES.items()}) == plain


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"link": None}, "not a GMNS network: it has no link.csv"),
        ({"link": ""}, "link.csv is empty"),
        ({"link": LINKS.splitlines()[0]}, "no roads for cars"),
        ({"link": LINKS[:-20]}, "link.csv, line 5: the file is cut short"),
        ({"link": LINKS.replace("Rue", '"Rue')}, "quotation mark"),
        ({"link": LINKS.replace("Rue", "1, Rue").replace("l,\n", "l,x\n")}, "line 2: .*more cells"),
        ({"link": LINKS.replace("to_node_id", "to")}, "no column to_node_id"),
        ({"link": LINKS.replace("0.4", "far", 1)}, 'line 4: length: "far" is not a number'),
        ({"link": LINKS.replace("0.4", "-1", 1)}, "line 4: length must not be negative"),
        ({"link": LINKS.replace("S,C,1", "S,C,maybe")}, "line 4: directed must be true or false"),
        ({"node": NODES.replace("N,", "X,")}, 'line 5: there is no node "N"'),
        ({"node": NODES.replace("N,", "C,")}, 'line 6: node_id "C" is used twice'),
        ({"node": NODES.replace("499700", "")}, "line 3: the node needs both"),
        ({"config": CONFIG.replace("km,", "furlong,")}, 'long_length "furlong" is not one of'),
        ({"config": CONFIG.replace("32631", "1")}, 'crs "1" is not a known'),
        ({"config": CONFIG.replace("32631", "4326")}, "not on the globe"),
    ],
)
def test_faults_are_named(import_gmns, tables, message):
    with pytest.raises(InputError, match=message):
        import_gmns(**tables)


def with_control(column, value):
    return NODES.replace("ctrl_type", column).replace(
        "C,500000,5000000,", f"C,500000,5000000,{value}"
    )


@pytest.mark.parametrize(
    ("column", "value", "control"),
    [
        *(("ctrl_type", value, "signal") for value in ("1", "1.0", "TRUE", "Signalized")),
        ("osm_highway", "traffic_signals", "signal"),
        ("control_type", "pretimed", "signal"),
        *(("ctrl_type", value, "priority") for value in ("0", "none", "unsignalized", "stop")),
        *(
            ("ctrl_type", value, "all_way_stop")
            for value in ("4_stop", "stop_4_way", "All-way stop")
        ),
        ("ctrl_type", "roundabout", "roundabout"),
    ],
)
def test_controls_however_they_are_spelt(import_gmns, column, value, control):
    node = import_gmns(node=with_control(column, value)).network.nodes["C"]
    assert ("signal" if node.signal else node.control) == control


def test_an_unknown_control_is_reported(import_gmns):
    scenario = import_gmns(node=with_control("ctrl_type", 7))
    assert "Values of ctrl_type that are not known: “7”." in scenario.description


def test_signs_on_movements_outrank_the_class(import_gmns):
    rows = "mvmt_id,node_id,ib_link_id,ob_link_id,ctrl_type\n1,C,w,e,yield\n2,C,s,n,no_control\n"
    assert import_gmns(movement=rows).network.nodes["C"].minor == ("w",)


@pytest.mark.parametrize(
    ("header", "cells", "lanes", "kmh"),
    [
        ("length,free_speed,lanes", "300 m,25 mph,2 lanes", 2, 40.2),
        ("length,free_speed,lanes", "0.3,\"['30 mph', '25 mph']\",3;2", 2, 40.2),
        ("length,free_speed,lanes", '984 ft,20;30 mph,"[3,2]"', 2, 32.2),
        ("length,free_speed,lanes", "0.3,signals,many", 1, 50),
        ("length_ft,free_speed_in_mph,lanes", "984,25,*2", 2, 40.2),
    ],
)
def test_values_with_units_and_lists(import_gmns, header, cells, lanes, kmh):
    scenario = import_gmns(link=f"link_id,from_node_id,to_node_id,{header}\nw,W,C,{cells}\n")
    (road,) = scenario.roads
    assert (road.lanes, scenario.network.speed_kmh(road)) == (lanes, kmh)
    assert scenario.lengths_m[0] == pytest.approx(300, abs=0.5)
    assert "measured on the map" not in scenario.description


MOVEMENT = "mvmt_id,node_id,ib_link_id,ob_link_id,type,start_ib_lane,end_ib_lane\n"
LEFT_POCKET = MOVEMENT + "1,C,w,e,thru,1,2\n2,C,w,n,left,-1,\n"
SEGMENT = "segment_id,link_id,ref_node_id,start_lr,end_lr,l_lanes_added\n"


@pytest.mark.parametrize(
    ("tables", "groups"),
    [
        ({"movement": LEFT_POCKET}, [("n", 1, 50), ("e", 2, None)]),
        (
            {"movement": LEFT_POCKET, "segment": SEGMENT + "1,w,W,220,300,1\n"},
            [("n", 1, 80), ("e", 2, None)],
        ),
        (
            {"movement": LEFT_POCKET, "segment": SEGMENT + "1,w,C,0,70,1\n"},
            [("n", 1, 70), ("e", 2, None)],
        ),
        (
            {"movement": LEFT_POCKET, "segment": SEGMENT + "1,w,W,0,70,1\n"},
            [("n", 1, 50), ("e", 2, None)],
        ),
        (
            {"movement": LEFT_POCKET.replace("-1,", "-1,1")},
            [("n", 1, 50), ("en", 1, None), ("e", 1, None)],
        ),
        ({"movement": LEFT_POCKET + "3,C,w,e,thru,4,\n"}, [("n", 1, 50), ("e", 2, None)]),
        (
            {"movement": LEFT_POCKET, "lane": "link_id,lane_num,allowed_uses\nw,1,all\nw,2,bus\n"},
            [("n", 1, 50), ("e", 1, None)],
        ),
        (
            {"movement": "node_id,ib_link_id,ob_link_id,ib_lane_indices\nC,w,e,0\nC,w,n,1\n"},
            [("n", 1, None), ("e", 1, None)],
        ),
    ],
)
def test_lanes_and_pockets(import_gmns, tables, groups):
    road = import_gmns(**tables).network.roads["w"]
    assert [("".join(sorted(g.to)), g.lanes, g.length_m) for g in road.lane_groups] == groups


@pytest.mark.parametrize(
    ("stated", "control", "capacity"),
    [
        (900, "", 1800),
        (2000, "signal", 4000),
        (500, "signal", 3600),
        (4200, "", 4200),
        (99999, "", 3600),
    ],
)
def test_capacities(import_gmns, stated, control, capacity):
    links = LINKS.replace("geometry", "capacity").replace("arterial,\n", f"arterial,{stated}\n", 1)
    network = import_gmns(link=links, node=with_control("ctrl_type", control)).network
    assert network.capacity(network.roads["w"]) == pytest.approx(capacity)


def test_a_through_movements_capacity_and_the_volumes(import_gmns):
    rows = MOVEMENT.replace("\n", ",capacity,volume\n")
    scenario = import_gmns(movement=rows + "1,C,w,e,thru,1,2,3400,450\n2,C,w,n,left,-1,,,50\n")
    network, (survey,) = scenario.network, scenario.counts
    counts = [(count.road, count.onto, count.veh_h) for count in survey.flows]
    assert counts == [("w", "n", (50,)), ("w", "e", (450,))]
    assert network.roads["w"].saturation_flow == 1700
    assert network.nodes["C"].turns["w"] == {"e": 0.9, "n": 0.1}
    assert network.nodes["W"].source.flow == 500


PHASES = (
    "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance,ring,barrier,position\n"
    "a,1,1,10,4,1,1,1\nb,1,2,30,5,1,1,2\nc,1,4,20,5,1,2,1\n"
)
USES = "timing_phase_id,mvmt_id,protection\na,2,protected\nb,2,permitted\nb,1,\nc,3,\n"
PLAN = GMNS_SIGNAL | {"signal_timing_phase": PHASES, "signal_phase_mvmt": USES}


def ring_phases(scenario):
    phases = scenario.network.nodes["C"].controller.rings.phases
    return [(p.green, p.permitted, p.duration_s, p.amber_s + p.all_red_s) for p in phases]


def test_protected_and_permitted_phases_by_id_or_by_number(import_gmns):
    expected = [(("w>n",), (), 10, 4), (("w>e",), ("w>n",), 30, 5), (("s>n",), (), 20, 5)]
    assert ring_phases(import_gmns(**PLAN)) == expected
    older = "controller_id,signal_phase_num,mvmt_id,protection\n"
    older += "9,1,2,protected\n9,2,2,\n9,2,1,\n9,4,3,\n"
    tables = {
        "signal_phase_mvmt": older,
        "signal_timing_plan": "timing_plan_id,controller_id\n1,9\n",
    }
    assert ring_phases(import_gmns(**PLAN | tables)) == expected


def test_spare_time_goes_to_the_coordinated_phase_whose_red_is_the_reference(import_gmns):
    tables = {
        "signal_timing_plan": "timing_plan_id,cycle_length\n1,80\n",
        "signal_coordination": "timing_plan_id,coord_phase,coord_ref_to,offset\n"
        "1,2,begin_of_red,60\n",
    }
    scenario = import_gmns(**PLAN | tables)
    plan = scenario.network.nodes["C"].controller.rings
    assert [phase.duration_s for phase in plan.phases] == [10, 36, 20]
    assert (plan.coordinated, plan.offset_s) == ((2,), 60 - (36 + 3))
    assert "do not add up to their cycle" in scenario.description


def test_junctions_that_share_a_plan_share_its_cycle(import_gmns):
    tables = {
        "node": NODES + "F,500600,5000000,,,\n",
        "link": LINKS + "f,,E,F,1,0.3,50,2,auto,arterial,\n",
        "movement": GMNS_SIGNAL["movement"] + "4,E,e,f,thru\n",
        "signal_phase_mvmt": USES + "b,4,\n",
        "signal_timing_phase": PHASES + "spare,1,2,70,5,1,1,1\n",
    }
    nodes = import_gmns(**PLAN | tables).network.nodes
    assert nodes["C"].signal.cycle_s == nodes["E"].signal.cycle_s == 74


def test_what_could_change_the_traffic_is_reported(import_gmns):
    links = LINKS.replace("geometry", "toll").replace("arterial,\n", "arterial,2.5\n", 1)
    turns = "mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,C,w,e,5\n2,C,e,w,\n"
    scenario = import_gmns(link=links, movement=turns, link_tod="link_id\nw\n")
    for line in ("Tolls on links: 1.", "penalties: 1.", "“link_tod.csv”", "do not meet there: “2”"):
        assert line in scenario.description


def test_an_undirected_links_bends_run_both_ways_at_the_maps_scale(import_gmns):
    shape = '"LINESTRING(-3 0, -2.5 0.4, -1 0.4, 0 0)"'
    links = LINKS.replace("W,C,1", "W,C,0").replace("arterial,\n", f"arterial,{shape}\n", 1)
    nodes = nodes_at(lambda x, y: (x / 100, y / 100))
    roads = import_gmns(config=None, node=nodes, link=links).network.roads
    assert roads["w"].via == roads["-w"].via[::-1] == ((50, 440), (200, 440))


def test_where_traffic_keeps_left_it_is_the_right_turn_that_gives_way(import_gmns):
    tables = PLAN | {
        "config": CONFIG.replace("32631", "32630"),
        "node": nodes_at(lambda x, y: (500_000 + x, 5_900_000 + y)),  # in north Wales
        "movement": GMNS_SIGNAL["movement"] + "4,C,s,e,right\n",
        "signal_phase_mvmt": "timing_phase_id,mvmt_id\na,2\nb,1\nc,3\nc,4\n",
    }
    scenario = import_gmns(**tables)
    assert scenario.driving_side == "left"
    assert [permitted for _, permitted, *_ in ring_phases(scenario)] == [(), (), ("s>e",)]


def test_a_right_turn_on_red(import_gmns):
    rows = GMNS_SIGNAL["movement"].replace("type\n", "type,ctrl_type\n")
    rows = rows.replace("n,thru", "n,thru,signal_with_RTOR") + "4,C,s,e,right,signal_with_RTOR\n"
    scenario = import_gmns(**PLAN | {"movement": rows, "signal_phase_mvmt": USES + "c,4,\n"})
    plan = scenario.network.nodes["C"].controller.rings
    assert plan.on_red == ("s>e",)
    assert [phase.permitted for phase in plan.phases] == [(), ("w>n",), ()]


def test_each_side_has_its_own_pocket(import_gmns):
    rows = MOVEMENT + "1,C,s,n,thru,1,\n2,C,s,e,right,2,\n"
    segments = SEGMENT.replace("\n", ",r_lanes_added\n") + "1,s,C,0,70,1,0\n2,s,C,0,30,0,1\n"
    road = import_gmns(movement=rows, segment=segments).network.roads["s"]
    assert [group.length_m for group in road.lane_groups] == [None, 30]
