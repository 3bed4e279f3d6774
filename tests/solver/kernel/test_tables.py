"""What runs share, and the short cuts in their tables."""

import gc
import weakref

import pytest

import gsomviewer
from solver.edits import templates
from solver.scenario import Scenario
from solver.schema import Node, Road, RunSettings, Source, Stretch
from solver.simulation import Mesh, Run


def line_of_roads(count):
    """Fast drivers who meet a jam of slow ones, on 1,200 m that is cut into `count` roads."""
    nodes = [Node(id=str(i), at=(1200 / count * i, 0)) for i in range(count + 1)]
    nodes[0] = nodes[0].replace(source=Source(flow=1200, drivers=0.9))
    jam = [Stretch(density=110, drivers=0.1)]
    roads = [Road(id=str(i), start=str(i), end=str(i + 1), initial=jam) for i in range(count)]
    return Scenario(simulation=RunSettings(duration_s=200, cell_m=50), nodes=nodes, roads=roads)


@pytest.mark.parametrize("count", [2, 6, 12])
def test_traffic_takes_no_notice_of_a_node_where_a_road_simply_goes_on(count):
    whole, parts = (Run(line_of_roads(n)).frame_at(150) for n in (1, count))
    assert parts.density == pytest.approx(whole.density)
    assert parts.drivers == pytest.approx(whole.drivers)


def test_runs_on_the_same_roads_share_a_mesh_and_give_what_a_new_one_would():
    scenario = templates.grid(2, 1)
    name = next(name for name in scenario.controls() if name.endswith("phase1"))
    first, changed = Run(scenario), scenario.with_controls({name: 9})
    second = Run(changed)
    assert second.mesh is first.mesh
    assert second.finish().delay_hours != first.finish().delay_hours
    assert second.totals().as_dict() == Run(changed, Mesh(changed)).finish().as_dict()


def test_only_the_last_network_that_was_run_stays_in_memory():
    mesh = weakref.ref(Run(templates.grid(2, 1)).mesh)
    Run(gsomviewer.load("merge"))
    gc.collect()
    assert mesh() is None


def test_a_copy_of_a_run_goes_on_by_itself_to_the_same_totals():
    run = Run(templates.grid(2, 1))
    run.advance_to(40)
    twin, expected = run.copy(), run.finish().as_dict()
    assert twin.step == 40
    assert twin.finish().as_dict() == expected == run.totals().as_dict()
