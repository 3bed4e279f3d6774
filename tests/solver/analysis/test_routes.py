import pytest

import gsomviewer
from solver.analysis import routes
from solver.scenario import Scenario

ROUNDABOUT = gsomviewer.load("roundabout")
NETWORK = ROUNDABOUT.network


@pytest.mark.parametrize(
    ("picked", "route"),
    [
        ("2", "2"),
        ("124", "124"),
        ("412", "124"),
        ("6248", "6824"),
        ("14", None),
        ("182", None),
        ("234", None),
        ("", None),
    ],
)
def test_roads_are_joined_in_the_order_of_travel(picked, route):
    assert routes.joined(NETWORK, tuple(picked)) == (route and tuple(route))


def test_the_main_route_follows_the_larger_share():
    assert routes.main_route(NETWORK, ("1",)) == tuple("123")
    staying_on = ROUNDABOUT.with_controls({"J2.alpha": 0.2}).network
    assert routes.main_route(staying_on, ("1",)) == tuple("12467")


def test_the_main_route_goes_straight_over_a_crossroads_and_never_turns_back():
    places = {"W": [-300, 0], "N": [0, 300], "S": [0, -300], "E": [300, 0]}
    scenario = Scenario.checked(
        {
            "simulation": {"duration_s": 60, "cell_m": 100},
            "nodes": [{"id": id, "at": at} for id, at in (places | {"J": [0, 0]}).items()],
            "roads": [
                {"id": a + b, "start": a, "end": b}
                for arm in places
                for a, b in ((arm, "J"), ("J", arm))
            ],
        }
    )
    assert routes.main_route(scenario.network, ("WJ",)) == ("WJ", "JE")
    assert routes.main_route(scenario.network, ("JS",)) == ("NJ", "JS")


def test_routes_to_exits_come_nearest_first_and_take_no_closed_turn():
    assert list(routes.routes_to_exits(NETWORK, "1")) == [tuple("123"), tuple("12467")]
    closed = ROUNDABOUT.with_controls({"J2.alpha": 0}).network
    assert list(routes.routes_to_exits(closed, "1")) == [tuple("12467")]


def test_the_typical_route_is_the_one_with_most_signals():
    scenario = gsomviewer.load("roundabout-signals").with_controls({"J4.alpha": 0.2})
    assert routes.typical_route(scenario.network) == tuple("56823")
    assert routes.typical_route(scenario.replace(nodes=[], roads=[]).network) == ()
