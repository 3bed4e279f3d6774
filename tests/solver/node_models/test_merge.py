import random
from collections import Counter

import pytest

from solver.node_models.merge import Arrival, merge_flows
from solver.node_models.supply import Entry
from solver.reference.diagram import PlainDiagram
from solver.reference.junctions import ap, rp
from solver.schema import Model

CAPACITY = 70 * 133 / 4  # of the fastest drivers
OPEN_ROAD = Entry(1.0, 70 * 133)


def solve(first, second, beta, *, strict):
    return merge_flows(
        Model().family, Arrival(first, 1), Arrival(second, 1), beta, strict, OPEN_ROAD
    )


@pytest.mark.parametrize("kind", ["cgarz", "arz", "lwr"])
@pytest.mark.parametrize(
    ("definition", "cases"),
    [(rp, {"neither", "first", "second"}), (ap, {"neither", "first", "second", "both"})],
)
def test_every_case_of_the_papers_definition(kind, definition, cases):
    rng, diagram, family, met = (
        random.Random(1),
        PlainDiagram(kind),
        Model(kind=kind).family,
        Counter(),
    )
    for _ in range(1000):
        d1, d2, speed = rng.uniform(1, 1500), rng.uniform(1, 1500), rng.uniform(0, 70)
        w1, w2, beta = (rng.choice([0.0, 1.0, *[rng.random()] * 4]) for _ in range(3))

        def s3(b, speed=speed, w1=w1, w2=w2):
            return diagram.supply(speed, (1 - b) * w1 + b * w2)

        expected = q1, q2 = definition(d1, d2, beta, s3)
        case = ("neither", "first", "second", "both")[(q1 == d1) + 2 * (q2 == d2)]  # is served
        entry = Entry(speed / 70, 70 * 133)
        found = merge_flows(family, Arrival(d1, w1), Arrival(d2, w2), beta, definition is rp, entry)
        assert found == pytest.approx(expected, abs=1e-6), (case, d1, d2, w1, w2, beta, speed)
        met[case] += 1
    assert set(met) == cases and min(met.values()) >= 20


@pytest.mark.parametrize("idle", [0.0, 0.9])
def test_an_idle_approach_holds_nobody_back_under_the_strict_rule(idle):
    assert solve(idle, 800, 0.5, strict=True) == pytest.approx((idle, 800))
    assert solve(800, idle, 0.5, strict=True) == pytest.approx((800, idle))


def test_one_vehicle_an_hour_does_hold_the_other_road_back():
    assert solve(1.0, 800, 0.5, strict=True) == pytest.approx((1, 1))


def test_a_strict_share_of_zero_stays_stopped_beside_an_empty_road():
    assert solve(0, 800, 0.0, strict=True) == (0, 0)
    assert solve(800, 0, 1.0, strict=True) == (0, 0)


def test_an_adaptive_share_of_zero_gives_way():
    assert solve(2000, 800, 0.0, strict=False) == pytest.approx((2000, CAPACITY - 2000))
    assert solve(800, 3000, 1.0, strict=False) == pytest.approx((0, CAPACITY))


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("beta", [0.0, 0.3, 1.0])
def test_nothing_moves_with_no_demand_or_into_a_jam(beta, strict):
    assert solve(0, 0, beta, strict=strict) == (0, 0)
    arrivals = Arrival(900, 0.0), Arrival(900, 1.0)
    flows = merge_flows(Model().family, *arrivals, beta, strict, Entry(0.0, 70 * 133))
    assert flows == pytest.approx((0, 0), abs=1e-9)
