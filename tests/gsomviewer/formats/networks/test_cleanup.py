from itertools import product

import pytest

from solver.simulation import Run
from tests.support.real_networks import (
    CROSS,
    assert_flows_for_an_hour,
    crossroads_ways,
    junctions,
    lane_km,
    reported_lane_km,
    restriction,
    roundabout,
    turns_by_name,
    way,
)

STREET = {id: (100 * id, 0) for id in range(1, 6)}


def grid(size, block_m, **tags):
    """Two-way streets with no loose end."""
    steps = range(size)
    nodes = {1 + size * i + j: (i * block_m, j * block_m) for i, j in product(steps, steps)}
    ways = [way(*(1 + size * i + j for j in steps), **tags) for i in steps]
    return nodes, ways + [way(*(1 + size * i + j for i in steps), **tags) for j in steps]


def test_a_chain_becomes_one_road_each_way_with_its_bends(import_osm):
    scenario = import_osm(STREET | {3: (300, 50)}, [way(1, 2), way(3, 2), way(3, 4), way(4, 5)])
    there, back = scenario.roads
    assert len(there.via) == 3
    assert there.via == back.via[::-1]
    assert scenario.lengths_m == pytest.approx([200 + 2 * 111.8] * 2, abs=0.3)


def test_a_change_of_lanes_or_speed_keeps_its_node(import_osm):
    ways = [way(1, 2, lanes=4), way(2, 3), way(3, 4), way(4, 5, maxspeed=50)]
    assert len(import_osm(STREET, ways).roads) == 6


def test_crossing_dual_carriageways_are_one_junction(import_osm):
    nodes = {1: (-6, -6), 2: (6, -6), 3: (6, 6), 4: (-6, 6)}
    nodes |= {5: (-200, -6), 6: (200, -6), 7: (200, 6), 8: (-200, 6)}
    nodes |= {9: (6, -200), 10: (6, 200), 11: (-6, 200), 12: (-6, -200)}
    lines = {"E": (5, 1, 2, 6), "W": (7, 3, 4, 8), "N": (9, 2, 3, 10), "S": (11, 4, 1, 12)}
    scenario = import_osm(nodes, [way(*ids, oneway="yes", name=n) for n, ids in lines.items()])
    (node,) = junctions(scenario)
    assert node.at == pytest.approx((200, 200), abs=0.2)
    assert turns_by_name(scenario, node)["E"] == {"E", "N", "S"}
    assert lane_km(scenario) == pytest.approx(1.6, rel=0.005)
    assert_flows_for_an_hour(scenario)


def test_a_collapse_invents_no_turn(import_osm):
    nodes = CROSS | {6: (10, 0), 4: (10, -200)}
    lines = {"Main": (2, 1, 6, 3), "Off": (1, 5), "On": (4, 6)}
    scenario = import_osm(nodes, [way(*ids, oneway="yes", name=n) for n, ids in lines.items()])
    assert turns_by_name(scenario, *junctions(scenario)) == {
        "Main": {"Main", "Off"},
        "On": {"Main"},
    }


def test_a_row_of_close_junctions_does_not_swallow_the_street(import_osm):
    nodes = {i: (12 * i, 0) for i in range(1, 31)} | {-i: (12 * i, 100) for i in range(1, 31)}
    scenario = import_osm(nodes, [way(*range(1, 31)), *(way(i, -i) for i in range(1, 31))])
    assert len(junctions(scenario)) >= 6
    read, merged = (reported_lane_km(scenario, section) for section in ("Read", "Merged"))
    assert lane_km(scenario) == pytest.approx(read + merged, abs=0.02)


@pytest.mark.parametrize(("radius_m", "arms", "ring_roads"), [(20, 4, 4), (6, 4, 4), (20, 1, 2)])
def test_a_roundabout_stays_a_ring_and_has_priority(import_osm, radius_m, arms, ring_roads):
    scenario = import_osm(*roundabout(radius_m, arms))
    ring = [road for road in scenario.roads if road.name == "Ring"]
    assert len(ring) == ring_roads
    assert {road.start for road in ring} == {road.end for road in ring}
    entries = [node for node in scenario.nodes if node.priority]
    assert len(entries) == arms
    for node in entries:
        assert scenario.network.roads[max(node.priority, key=node.priority.get)] in ring
    assert_flows_for_an_hour(scenario)


def test_a_ring_is_never_collapsed_below_three_nodes(import_osm):
    scenario = import_osm(*roundabout(radius_m=2))
    assert sum(road.name == "Ring" for road in scenario.roads) == 3


def test_the_major_road_has_priority_and_most_of_the_traffic(import_osm):
    scenario = import_osm(CROSS, crossroads_ways())
    (node,) = junctions(scenario)
    roads = scenario.network.roads
    weights = {roads[id].name: weight for id, weight in node.priority.items()}
    assert weights == {"West": 9, "East": 9, "South": 1, "North": 1}
    west = next(id for id in node.turns if roads[id].name == "West")
    assert roads[max(node.turns[west], key=node.turns[west].get)].name == "East"
    assert sum(node.source is not None for node in scenario.nodes) == 4


def test_equal_roads_share_by_capacity(import_osm):
    (node,) = junctions(import_osm(CROSS, crossroads_ways(major="residential")))
    assert node.priority == {}


def test_a_network_with_no_loose_end_gets_access_roads(import_osm):
    scenario = import_osm(*grid(4, 150))
    assert sum(node.source is not None for node in scenario.nodes) == 4
    assert "Access roads added" in scenario.description
    assert_flows_for_an_hour(scenario)


def test_a_one_way_road_into_a_closed_loop_gets_a_way_out(import_osm):
    nodes = {1: (0, 0), 2: (200, 0), 3: (300, 0), 4: (300, 100)}
    assert_flows_for_an_hour(import_osm(nodes, [way(1, 2, 3, 4, 2, oneway="yes")]))


def test_two_roads_that_start_at_one_point_each_get_a_source(import_osm):
    scenario = import_osm(CROSS, [way(1, 2, oneway="yes"), way(1, 5, oneway="yes")])
    assert sum(node.source is not None for node in scenario.nodes) == 2


def test_a_road_that_no_turn_enters_becomes_a_source(import_osm):
    ways = [way(2, 1, oneway="yes"), way(1, 3, oneway="yes"), way(1, 5, oneway="yes")]
    scenario = import_osm(CROSS, ways, [restriction("only_straight_on", 1, 1, 2)])
    assert sum(node.source is not None for node in scenario.nodes) == 2
    assert "made sources or exits: 1." in scenario.description


def test_in_a_large_grid_drivers_head_for_the_exits(import_osm):
    assert_flows_for_an_hour(import_osm(*grid(12, 300, highway="secondary")))


def test_a_bottleneck_turns_down_only_its_own_sources(import_osm):
    nodes = STREET | {6: (100, 300), 7: (500, 300)}
    big = {"highway": "trunk", "oneway": "yes", "lanes": 3}
    ways = [way(1, 2, **big), way(2, 5, oneway="yes", maxspeed=10), way(6, 7, **big)]
    scenario = import_osm(nodes, ways)
    narrow, free = sorted(node.source.flow for node in scenario.nodes if node.source)
    assert narrow < 10 * 133 / 2 < free  # half of V·ρ_max, which no traffic reaches
    assert free == 1080
    assert Run(scenario).finish().waiting == pytest.approx(0, abs=1e-6)


def test_a_short_road_between_signals_limits_the_demand(import_osm):
    signal = {"highway": "traffic_signals"}
    nodes = CROSS | {1: (0, 0, signal), 6: (40, 0, signal), 5: (40, 200)}
    main = {"highway": "trunk", "oneway": "yes"}
    assert_flows_for_an_hour(import_osm(nodes, [way(4, 1, 6, 5, **main), way(2, 1), way(3, 6)]))


def test_a_narrow_road_out_of_a_signal_fills_only_during_green(import_osm):
    wide = {"highway": "trunk", "oneway": "yes", "lanes": 3}
    ways = [way(2, 1, **wide), way(4, 1, oneway="yes"), way(1, 3, oneway="yes")]
    assert_flows_for_an_hour(import_osm(CROSS | {1: (0, 0, {"highway": "traffic_signals"})}, ways))


def test_scraps_are_dropped_and_reported(import_osm):
    scenario = import_osm(STREET | {6: (0, 90), 7: (15, 90)}, [way(1, 5), way(6, 7)])
    assert len(scenario.roads) == 2
    assert reported_lane_km(scenario, "Dropped") == 0.03


@pytest.mark.parametrize(("block_m", "cell_m"), [(45, 10), (130, 30), (2000, 100)])
def test_the_cell_size_follows_the_roads(import_osm, block_m, cell_m):
    assert import_osm(*grid(5, block_m)).simulation.cell_m == cell_m
