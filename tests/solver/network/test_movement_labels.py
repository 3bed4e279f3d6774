"""A node's movements are named after the ways through their whole junction."""

from solver.analysis.evaluation import evaluate
from solver.edits.fields import set_junction_name
from solver.edits.signals import add_signals
from solver.network.junctions import junctions_of
from solver.network.movement_labels import movement_text, stop_line_label, turn_name
from solver.network.movements import Movement, turn_word
from solver.scenario import Scenario
from solver.signals.controllers import controllers
from solver.signals.phase_labels import controller_title


def scenario_of(places, roads, **nodes):
    return Scenario.checked(
        {
            "model": {"kind": "triangular"},
            "simulation": {"duration_s": 120, "cell_m": 10},
            "nodes": [{"id": id, "at": at, **nodes.get(id, {})} for id, at in places.items()],
            "roads": [{"id": id, "start": id[0], "end": id[1]} for id in roads],
        }
    )


def test_a_street_that_kinks_inside_a_junction_goes_through_everywhere():
    """The street runs north. Between A and B it steps 14 m to the east, and then turns back."""
    places = {
        "S": (0, -200),
        "A": (0, 0),
        "B": (14, 14),
        "N": (14, 200),
        "W": (-200, 0),
        "E": (200, 14),
    }
    scenario = scenario_of(places, ["SA", "AB", "BN", "AW", "BE"], S={"source": {"flow": 600}})
    network, kink = scenario.network, Movement("AB", "BN")
    assert (turn_word(network, kink), turn_name(network, kink)) == ("left", "through")
    assert "through" in movement_text(network, kink)
    assert stop_line_label(network, network.roads["AB"]) == "Road SA northbound"
    (row,) = (each for each in evaluate(scenario).lane_group_rows if each.road == "AB")
    assert row.turn == "1 lane: through, right"


def test_a_road_that_leaves_the_network_beside_a_junction_is_no_slip_road():
    places = {"W": (-300, 0), "F": (-60, 0), "J": (0, 0), "E": (300, 0), "S": (0, -100)}
    edge = {"source": {"flow": 200}, "exit": "free"}
    network = scenario_of(places, ["WF", "FJ", "JE", "FS", "SJ"], S=edge).network
    assert [junction.node_ids for junction in junctions_of(network)] == [("F",), ("J",)]


def test_a_junction_has_one_name_whichever_node_it_is_typed_at():
    places = {
        "S": (0, -200),
        "A": (0, 0),
        "B": (0, 14),
        "N": (0, 200),
        "W": (-200, 0),
        "E": (200, 14),
    }
    scenario = scenario_of(places, ["SA", "AB", "BN", "AW", "BE"], S={"source": {"flow": 600}})
    named = set_junction_name(set_junction_name(scenario, "A", "Old Cross"), "B", "New Cross")
    assert [junction.name for junction in junctions_of(named.network)] == ["New Cross"]

    network = add_signals(named, ["A", "B"]).network
    titles = [controller_title(network, each) for each in controllers(network)]
    assert titles == ["New Cross (A)", "New Cross (B)"]
