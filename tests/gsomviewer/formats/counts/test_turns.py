import pytest

from solver.scenario import Scenario
from tests.support.counts import ROUNDABOUT, applied, flows, read
from tests.support.small_networks import junction

SHARES = {"J2": {"2": {"3": 0.25, "4": 0.75}}, "J4": {"6": {"7": 0.9, "8": 0.1}}}


def t_junction():
    """Two-way roads between J and each of W, E and S. Those to W and E share a name."""
    nodes, roads = [{"id": "J", "at": [0, 0]}], []
    for arm, at in {"W": [-300, 0], "E": [300, 0], "S": [0, -300]}.items():
        name = "Mill Lane" if arm == "S" else "High Street"
        nodes.append({"id": arm, "at": at, "source": {"flow": 0}})
        roads.append({"id": f"{arm}J", "name": name, "start": arm, "end": "J"})
        roads.append({"id": f"J{arm}", "name": name, "start": "J", "end": arm})
    simulation = {"duration_s": 1800, "cell_m": 50}
    return Scenario.checked({"simulation": simulation, "nodes": nodes, "roads": roads})


def turns(reading):
    return {node.id: node.turns for node in applied(reading).nodes if node.turns}


@pytest.mark.parametrize(
    "table",
    [
        "from,to,count\n2,3,100\n2,4,300\n6,7,90\n6,8,10",
        "from,to,count\n-,-,veh\n2.0,3.0,100\n2.0,4.0,300\n6.0,7.0,90\n6.0,8.0,10",
        "2\t3\t100\n2\t4\t300\n6\t7\t90\n6\t8\t10",
        "Turns\n\nJunction;To;From;Share\nJ2;3;2;25 %\n;4;;75 %\nJ4;7;6;90,0 %\n;8;;10 %",
        "movement,count\n2 → 3,1\n2->4,3\n6 to 7,9\n6-8,1",
        "time,2>3,2>4,6>7,6>8\n07:00,40,120,90,10\n07:15,60,180,0,0",
        "time,from,to,count\n7:00,2,3,1\n7:00,2,4,3\n7:15,6,7,9\n7:15,6,8,1",
        ",3,4,7,8,Total\n2,100,300,,,400\n6,0,-,90,10,100\nTotal,100,300,90,10,500",
        "from/to,3,4,7,8\n2,100,300,0,0\n6,0,0,90,10",
        "road,2,6\n3,100,\n4,300,\n7,,90\n8,,10",
    ],
)
def test_the_same_turns_however_they_are_laid_out(table):
    reading = read(table)
    assert turns(reading) == SHARES
    assert reading.scenario.network.nodes["west"] == ROUNDABOUT.network.nodes["west"]


def test_a_matrix_that_reads_both_ways_is_asked_about():
    table = ",W,E,S\nW,-,30,10\nE,10,-,10\nS,90,0,-"
    by_rows, by_columns = (read(table, way, scenario=t_junction()) for way in ("comes", "goes"))
    assert turns(by_rows)["J"]["WJ"] == {"JE": 0.75, "JS": 0.25}
    assert turns(by_columns)["J"]["WJ"] == {"JE": 0.1, "JS": 0.9}


def test_a_name_that_fits_two_roads_is_asked_about():
    reading = read("from,to,count\nmill lane,High Street,30\nS,E,10", "(JW)", scenario=t_junction())
    assert turns(reading) == {"J": {"SJ": {"JW": 0.75, "JE": 0.25}}}


def test_an_unknown_name_is_asked_about_once():
    reading = read("from,to,count\nring,3,1\nring,4,3\n6,7,9\n6,8,1", "road 2,")
    assert turns(reading) == SHARES


def test_a_trip_across_several_junctions_is_never_dropped_unasked():
    table = "from,to,count\n2,3,1\n2,4,3\n1,5,50"
    assert "“1” to “5” does not cross a single junction" in read(table).open_questions[0].text
    assert turns(read(table, "Leave"))["J2"] == SHARES["J2"]


def test_missing_and_zero_counts_are_noted():
    reading = read("from,to,count\n2,3,5\n6,7,0\n6,8,0")
    assert turns(reading) == {"J2": {"2": {"3": 1}}, "J4": ROUNDABOUT.network.nodes["J4"].turns}
    assert reading.notes[1:] == [
        "There is no count for road 2 → road 4 at J2, so nobody turns that way.",
        "Nothing was counted from road 6, so its shares stay.",
    ]


def test_turns_over_time_set_inflows_and_shares_over_time():
    table = "time,from,to,count\n7:00,W,E,90\n7:00,W,S,10\n7:15,W,E,60\n7:15,W,S,140"
    reading = read(table, scenario=t_junction())
    assert flows(reading) == {"W": ((0, 400), (900, 800), (1800, 0))}
    assert turns(reading)["J"]["WJ"] == {"JE": ((0, 0.9), (900, 0.3)), "JS": ((0, 0.1), (900, 0.7))}
    steady = read(table, scenario=t_junction(), answers={"set": "only", "shares": "same"})
    assert not flows(steady) and turns(steady) == {"J": {"WJ": {"JE": 0.5, "JS": 0.5}}}


def test_inflows_and_turns_may_share_a_table():
    scenario = junction([{"flow": 0}], ["free", "free"])
    reading = read("hour,A1,in1→out1,in1→out2\n0,500,1,4\n1,700,1,4", scenario=scenario)
    assert flows(reading) == {"A1": ((0, 500), (3600, 700), (7200, 0))}
    assert turns(reading) == {"J": {"in1": {"out1": 0.2, "out2": 0.8}}}
