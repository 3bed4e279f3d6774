import gzip
import re

import pytest

from solver.errors import InputError
from tests.support.real_networks import SUMO_NET, assert_flows_for_an_hour, lane_km

UNSIGNALISED = re.sub(r' tl="T" linkIndex="\d"', "", SUMO_NET)


def plan(scenario):
    signal = scenario.network.nodes["C"].signal
    return [(phase.green, phase.duration_s) for phase in signal.phases]


def test_a_network_converted_from_openstreetmap_owes_its_credit(import_text):
    converted = SUMO_NET.replace("<net ", "<!-- made from OpenStreetMap -->\n<net ")
    (plain,) = import_text(SUMO_NET, "town.net.xml").provenance
    (credited,) = import_text(converted, "town.net.xml").provenance
    assert (plain.kind, plain.file, plain.credit) == ("sumo", "town.net.xml", "")
    assert (credited.credit, credited.licence) == ("© OpenStreetMap contributors", "ODbL")


def test_only_the_edges_and_lanes_for_cars_are_read(import_text):
    scenario = import_text(SUMO_NET, "town.net.xml")
    roads = scenario.network.roads
    assert {id: r.lanes for id, r in roads.items()} == {
        "west": 2,
        "south": 1,
        "east": 2,
        "north": 1,
    }
    assert lane_km(scenario) == pytest.approx((5 * 195 + 205) / 1000)
    assert [scenario.network.speed_kmh(roads[id]) for id in ("west", "south")] == [50, 30]
    assert (roads["west"].name, roads["south"].via) == ("High Street", ((230, 100),))
    assert "Lanes of edges closed to cars: 1 (0.2" in scenario.description
    assert "Lanes closed to cars, beside open ones: 1" in scenario.description
    assert_flows_for_an_hour(scenario)


def test_gzipped(import_text):
    packed = import_text(gzip.compress(SUMO_NET.encode()), "town.net.xml")
    assert packed == import_text(SUMO_NET, "town.net.xml")


def test_connections_say_which_turns_exist(import_text):
    turns = import_text(SUMO_NET).network.nodes["C"].turns
    assert set(turns["west"]) == {"east", "north"}
    assert turns["south"] == {"north": 1}


def test_a_connection_from_a_lane_closed_to_cars_is_no_turn(import_text):
    text = SUMO_NET.replace('to="north" fromLane="2"', 'to="north" fromLane="0"')
    assert import_text(text).network.nodes["C"].turns["west"] == {"east": 1}


def test_the_plan_and_its_offset(import_text):
    scenario = import_text(SUMO_NET)
    assert [seconds for _, seconds in plan(scenario)] == [30, 20]
    assert scenario.network.nodes["C"].signal.offset_s == 12


def test_an_actuated_plan_with_no_bounds_runs_its_nominal_times(import_text):
    scenario = import_text(SUMO_NET.replace('type="static"', 'type="actuated"'))
    assert plan(scenario)[0] == (("west>east",), 30)
    assert "nominal times: “C”." in scenario.description


def test_the_last_program_is_the_one_that_runs(import_text):
    program = re.search(r"<tlLogic.*</tlLogic>", SUMO_NET, re.DOTALL)[0]
    later = program.replace('programID="0"', 'programID="1"').replace('"30"', '"44"')
    assert plan(import_text(SUMO_NET.replace(program, program + later)))[0] == (("west>east",), 44)


def test_a_plan_meant_for_switching_by_hand_is_replaced(import_text):
    scenario = import_text(SUMO_NET.replace('duration="30"', 'duration="10000"'))
    assert "plan was replaced" in scenario.description
    assert_flows_for_an_hour(scenario)


def test_right_of_way_comes_from_the_connections_and_not_the_size(import_text):
    text = UNSIGNALISED.replace('dir="s" state="o"', 'dir="s" state="M"')
    node = import_text(re.sub('state="[oO]"', 'state="m"', text)).network.nodes["C"]
    assert node.signal is None
    assert node.priority == {"west": 1, "south": 9}


def test_right_before_left_favours_nobody(import_text):
    text = re.sub('state="[oO]"', 'state="="', UNSIGNALISED)
    assert import_text(text).network.nodes["C"].priority == {}


def test_a_listed_roundabout_has_priority(import_text):
    ring = '<roundabout nodes="S C N" edges="south north"/></net>'
    text = re.sub('state="[oO]"', 'state="M"', UNSIGNALISED).replace("</net>", ring)
    assert import_text(text).network.nodes["C"].priority == {"west": 1, "south": 9}


def test_left_hand_networks(import_text):
    assert import_text(SUMO_NET).driving_side == "right"
    assert import_text(SUMO_NET.replace("<net ", '<net lefthand="true" ')).driving_side == "left"


def test_long_ids_give_way_to_short_ones(import_text):
    scenario = import_text(SUMO_NET.replace('"C"', '"cluster_252903459_252903460"'))
    assert sorted(scenario.network.nodes) == ["E", "J1", "N", "S", "W"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('speed="8.33" length="205"', 'speed="8.33"', "line 12: .*length is missing"),
        ('length="205"', 'length="far"', 'line 12: .*"far"'),
        ('length="205"', 'length="nan"', 'lane "south_0": .*impossible'),
        ('<junction id="S"', '<junction id="X"', 'edge "south": there is no junction "S"'),
        ('state="rrry"', 'state="rr"', 'tlLogic "T": a state is too short'),
    ],
)
def test_faults_are_named(import_text, old, new, message):
    with pytest.raises(InputError, match=message):
        import_text(SUMO_NET.replace(old, new))
