"""Counting a mapped junction by its arms, with its slip roads and parallel branches."""

import random

import pytest

from gsomviewer.formats.counts.comparison import compare, compare_import, summary
from gsomviewer.formats.counts.record import counted_periods
from gsomviewer.formats.network_import import import_network
from solver.network.junctions import junctions_of
from solver.scenario import Scenario
from solver.signals.loads import steady_flows
from tests.support.counts import CROSS, applied, read
from tests.support.real_networks import osm_text, roundabout, way

TURNS = [way + turn for way in ("NB", "SB", "EB", "WB") for turn in "LTR"]
LIGHTS = {"highway": "traffic_signals"}


@pytest.fixture
def imported(tmp_path):
    def imported(nodes, ways):
        (tmp_path / "map.osm").write_text(osm_text(nodes, ways))
        return import_network(tmp_path / "map.osm")

    return imported


def table(**counts):
    return f"Flows in veh/h\n{','.join(counts)}\n{','.join(map(str, counts.values()))}"


def street(*nodes, name, **tags):
    return way(*nodes, highway="primary", name=name, **tags)


def slip(*nodes):
    return way(*nodes, highway="primary_link", oneway="yes", name="Slip")


def crossroads(slips, reach_m=50):
    """Two-way streets, with a slip road for the right turn from some of the arms 0 to 3."""
    nodes, ways = {1: (0, 0, LIGHTS)}, []
    for arm in range(4):  # east, north, west and south
        for id, at in ((10, reach_m), (20, 300), (30, 0.4 * reach_m * (1 + 1j))):
            nodes[id + arm] = ((at * 1j**arm).real, (at * 1j**arm).imag)
        ways.append(street(20 + arm, 10 + arm, 1, name=("High Street", "Mill Lane")[arm % 2]))
    return nodes, ways + [slip(10 + arm, 30 + arm, 10 + (arm + 1) % 4) for arm in slips]


def on_slips(scenario):
    flows = steady_flows(scenario.network, 0, 600).roads
    return sorted(round(flows[road.id]) for road in scenario.roads if road.name == "Slip")


@pytest.mark.parametrize("slips", [(0,), (0, 1), (1, 3), (0, 1, 2, 3)])
@pytest.mark.parametrize("reach_m", [20, 50, 120])
def test_right_turns_take_their_slip_roads_and_every_arm_gets_its_count(imported, slips, reach_m):
    rng = random.Random(len(slips))
    counts = {turn: rng.randint(20, 150) for turn in TURNS}
    reading = read(table(**counts), scenario=imported(*crossroads(slips, reach_m)))
    scenario = applied(reading)
    assert len(reading.junctions[0].junction.legs) == 4 and not scenario.has_placeholder_demand
    assert on_slips(scenario) == sorted(counts[("WBR", "SBR", "EBR", "NBR")[a]] for a in slips)
    entering = sum(node.source.inflow_at(0) for node in scenario.nodes if node.source)
    assert entering == sum(counts.values())


def test_each_turn_is_compared_as_one_flow_whichever_roads_it_takes(imported):
    counts = {turn: 30 + 5 * place for place, turn in enumerate(TURNS)}
    reading = read(table(**counts), scenario=imported(*crossroads((0, 3))))
    compared = {flow.label: flow for flow in compare_import(reading.scenario, reading.scenario)}
    for as_read in compare(reading.scenario, reading.flows):
        assert compared[as_read.label].counted == pytest.approx(as_read.counted)
        assert compared[as_read.label].simulated == pytest.approx(as_read.simulated)
    assert len(compared) == 12 and max(flow.geh for flow in compared.values()) < 1
    assert compared["Mill Lane northbound, right"].counted == pytest.approx(counts["NBR"])


def test_a_roundabouts_bypass_takes_the_first_exits_traffic(imported):
    nodes, (ring, *_) = roundabout(radius_m=20)
    nodes |= {50: (70, 0), 51: (30, 30), 52: (0, 70)}
    arms = [(101, 50, 1), (104, 52, 4), (107, 7), (110, 10)]
    nodes |= {101: (250, 0), 104: (0, 250), 107: (-250, 0), 110: (0, -250)}
    ways = [ring, *(street(*arm, name="Arm") for arm in arms), slip(50, 51, 52)]
    counts = table(**dict.fromkeys(TURNS, 50) | {"WBR": 90})
    scenario = applied(read(counts, scenario=imported(nodes, ways)))
    assert on_slips(scenario) == [90]


def test_a_street_that_cuts_a_corner_between_two_crossroads_is_no_slip_road(imported):
    nodes, ways = crossroads((0,), reach_m=100)
    nodes |= {40: (100, -200), 41: (-200, 100)}
    ways += [way(10, 40), way(11, 41)]
    assert [len(j.node_ids) for j in junctions_of(imported(nodes, ways).network)] == [1, 1, 1]


def test_a_side_street_within_the_slip_roads_is_named_and_is_no_leg(imported):
    nodes, ways = crossroads((0,), reach_m=120)
    nodes |= {40: (60, 0), 41: (60, -200)}
    ways[0] = street(20, 10, 40, 1, name="High Street")
    scenario = imported(nodes, [*ways, way(40, 41, name="Back Lane")])
    reading = read(table(**dict.fromkeys(TURNS, 50) | {"WBR": 90}), scenario=scenario)
    assert len(reading.junctions[0].junction.legs) == 4 and on_slips(applied(reading)) == [90]
    assert any("Back Lane" in note and "on top of the counts" in note for note in reading.notes)


def divided_arm(turns):
    """CROSS's kind of junction, with a second road in from the south and none from the west."""
    places = {"J": (0, 0), "N": (0, 300), "E": (300, 0), "W": (-300, 0)}
    places |= {"S": (0, -300), "S2": (30, -300)}
    made_up = {"source": {"flow": 500, "placeholder": True}}
    nodes = [
        {"id": id, "at": at} | (made_up if id in ("S", "S2") else {}) for id, at in places.items()
    ]
    nodes[0]["turns"] = turns
    roads = [{"id": f"to{id}", "name": f"{id} Road", "start": "J", "end": id} for id in "NEW"]
    roads += [
        {"id": id, "name": "South Road", "start": start, "end": "J", "lanes": lanes}
        for id, start, lanes in (("main", "S", 2), ("branch", "S2", 1))
    ]
    simulation = {"duration_s": 1800, "cell_m": 50}
    return Scenario.checked({"simulation": simulation, "nodes": nodes, "roads": roads})


@pytest.mark.parametrize(
    ("branch", "counts", "inflows"),
    [
        ({"toE": 1}, {"NBL": 50, "NBT": 300, "NBR": 70}, [350, 70]),
        ({"toE": 1}, {"NBL": 50, "NBT": 300}, [350, 0]),
        ({"toN": 1}, {"NBL": 50, "NBT": 300, "NBR": 70}, [320, 100]),
    ],
)
def test_parallel_roads_of_one_arm_share_its_count(branch, counts, inflows):
    scenario = divided_arm({"main": {"toW": 0.2, "toN": 0.6, "toE": 0.2}, "branch": branch})
    nodes = applied(read(table(**counts), scenario=scenario)).network.nodes
    assert [nodes[id].source.inflow_at(0) for id in ("S", "S2")] == pytest.approx(inflows)


def test_counts_from_an_arm_with_no_road_in_are_left_out_with_the_cause():
    counts, scenario = table(NBT=300, EBL=20, EBT=80), divided_arm({})
    (question,) = read(counts, scenario=scenario).open_questions
    assert "“eastbound” cannot be used: W Road only leads away from J" in question.text
    reading = read(counts, "Leave", scenario=scenario)
    assert any("draw the missing road" in note for note in reading.notes)


def test_legs_go_by_the_names_on_the_map_and_answer_to_their_ids_too():
    counts, scenario = "from/to,A,B\nA,0,5", divided_arm({})
    assert "South, South Road" in read(counts, scenario=scenario).open_questions[0].options
    reading = read(counts, scenario=scenario, answers={"leg J A": "main", "leg J B": "toW"})
    assert reading.changes.shares["main"] == {"toW": 1}


def test_counts_that_a_signal_cannot_serve_name_its_full_lanes(imported):
    reading = read(table(EBT=1500, NBT=100), scenario=imported(*crossroads((0,))))
    text = summary(compare(reading.scenario, reading.flows), reading.flows)
    assert "High Street eastbound at J" in text and "at capacity" in text and "Mill" not in text


def test_a_source_is_listed_as_counted_until_its_inflow_is_changed():
    counts = "time,NBT,NBL\n7:30,100,10\n7:45,120,10"
    scenario = applied(read(counts, scenario=CROSS))
    assert counted_periods(scenario) == dict.fromkeys(("J", "south"), "07:30–08:00")
    later = applied(read("time,EBT\n8:00,5\n8:15,5", scenario=scenario))
    assert counted_periods(later) == {"south": "07:30–08:00"} | dict.fromkeys(
        ("J", "west"), "08:00–08:30"
    )
    changed = scenario.with_parts([scenario.network.nodes["south"].replace(source={"flow": 9})])
    assert "south" not in counted_periods(changed)
