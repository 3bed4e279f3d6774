from solver.network.movements import Movement, turn_word
from solver.scenario import Scenario


def test_an_imported_divided_street_goes_straight_through_its_node():
    """Its carriageways are 20 m apart, and swerve at 45° to meet at the node."""
    places = {"J": (0, 0), "S1": (10, -99), "S2": (-10, -99), "N1": (10, 99), "N2": (-10, 99)}
    ways = [("S1", "J", 10, -10), ("J", "N1", 10, 10), ("N2", "J", -10, 10), ("J", "S2", -10, -10)]
    roads = [
        {"id": a + b, "start": a, "end": b, "via": [via], "source_ids": [a + b]}
        for a, b, *via in ways
    ]
    nodes = [{"id": id, "at": at} for id, at in places.items()]
    simulation = {"duration_s": 60, "cell_m": 10}
    network = Scenario.checked({"simulation": simulation, "nodes": nodes, "roads": roads}).network
    words = [turn_word(network, Movement("S1J", onto)) for onto in ("JN1", "JS2")]
    assert words == ["through", "U-turn"]
