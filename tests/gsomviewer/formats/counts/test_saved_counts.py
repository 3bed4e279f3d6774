"""The counts that an import saves, and their comparison after the scenario has changed."""

import pytest

import gsomviewer
from gsomviewer.formats.counts.comparison import compare_all
from gsomviewer.formats.counts.record import flows_of
from solver.edits import templates
from solver.edits.counts import with_survey
from solver.edits.drawing import split_at
from solver.edits.fields import set_node
from solver.edits.topology import rename
from solver.schema import Survey
from tests.support.counts import CROSS, applied, read

NORTHBOUND = "time,NBT,NBL\n7:30,100,10\n7:45,120,10"


def saved(scenario):
    return [
        {(count.road, count.onto): count.values for count in survey.flows}
        for survey in scenario.counts
    ]


def compared(scenario):
    (flows,) = compare_all(scenario, [flows_of(each, scenario) for each in scenario.counts])
    return flows


def test_an_import_saves_its_values_with_their_file_and_time(tmp_path):
    (tmp_path / "june.csv").write_text(NORTHBOUND)
    imported = gsomviewer.import_counts(CROSS, tmp_path / "june.csv")
    gsomviewer.save(imported.scenario, tmp_path / "counted.toml")
    scenario = gsomviewer.load(tmp_path / "counted.toml")
    (survey,) = scenario.counts
    assert (survey.file, survey.clock_s, survey.times_s) == ("june.csv", 27_000, (0, 900, 1800))
    assert saved(scenario) == [{("sin", "nout"): (400, 480), ("sin", "wout"): (40, 40)}]
    assert scenario.description == CROSS.description
    renamed = rename(scenario, {"J": "K"}, {"sin": "High Street"})
    assert [flow.counted for flow in imported.compare(renamed)] == pytest.approx([440, 40])


def test_a_new_survey_replaces_the_old_only_at_the_same_place():
    first = applied(read("time,NBT,NBL,EBT\n7:30,100,10,5\n7:45,120,10,6", scenario=CROSS))
    second = applied(read("time,NBT\n8:00,50\n8:15,60", scenario=first))
    assert saved(second) == [{("win", "eout"): (20, 24)}, {("sin", "nout"): (200, 240)}]
    third = applied(read("time,EBT\n9:00,1\n9:15,2", scenario=second))
    assert [survey.clock_s for survey in third.counts] == [8 * 3600, 9 * 3600]


def test_a_new_survey_of_an_approach_replaces_the_counts_on_its_parallel_branch():
    beside = {"id": "beside", "at": (20, -400), "source": {"flow": 50}}
    branch = {"id": "branch", "start": "beside", "end": "J"}
    old = {"flows": [{"road": "branch", "onto": "eout", "veh_h": [50]}]}
    scenario = CROSS.replace(
        nodes=[*CROSS.nodes, beside], roads=[*CROSS.roads, branch], counts=[old]
    )
    new = Survey.checked({"flows": [{"road": "sin", "onto": "nout", "veh_h": [400]}]})
    assert with_survey(scenario, new) == [new]


def test_shares_do_not_replace_the_count_of_their_road():
    total = applied(read("time,south (veh/h)\n7:30,400\n7:45,400", scenario=CROSS))
    both = applied(read("from,to,share\nsin,nout,75%\nsin,wout,25%", scenario=total))
    assert [list(counts) for counts in saved(both)] == [
        [("sin", None)],
        [("sin", "nout"), ("sin", "wout")],
    ]
    assert [survey.has_proportions for survey in both.counts] == [False, True]


def test_importing_again_replaces_the_counts_that_an_older_file_did_not_save():
    scenario = applied(read(NORTHBOUND, scenario=CROSS.replace(counts=[Survey()])))
    assert [len(survey.flows) for survey in scenario.counts] == [2]


def test_a_count_is_compared_only_over_the_time_that_it_covers():
    # Twice the traffic comes while nobody counts the through movement.
    inflow = [[0, 300], [600, 600], [1200, 300]]
    scenario = set_node(CROSS, "south", source={"flow": inflow})
    scenario = set_node(scenario, "J", turns={"sin": {"nout": 0.5, "wout": 0.5}})
    flows = [
        {"road": "sin", "onto": "nout", "veh_h": [150, None, 150]},
        {"road": "sin", "onto": "wout", "veh_h": [150, 300, 150]},
    ]
    through, left = compared(
        scenario.replace(counts=[{"times_s": [0, 600, 1200, 1800], "flows": flows}])
    )
    assert (through.counted, left.counted) == pytest.approx((150, 200))
    # The 400 m take 21 s, by which the first interval loses 0.9 cars and the third gains 0.9.
    assert (through.simulated, left.simulated) == pytest.approx((150, 198.3), abs=1)


@pytest.mark.parametrize("at", [(0, -15), (0, 15), (0, -200)])
def test_splitting_a_counted_road_leaves_the_comparison_as_it_was(at):
    scenario = applied(read(NORTHBOUND, scenario=CROSS))
    before, after = compared(scenario), compared(split_at(scenario, at))
    assert [flow.counted for flow in after] == pytest.approx([440, 40])
    assert [f.simulated for f in after] == pytest.approx([f.simulated for f in before], rel=0.01)


def test_a_rings_exits_are_compared_only_if_all_its_entries_were_counted():
    table = "Flows in veh/h\nfrom/to,A1,A2,A3\nA1,0,100,200\nA2,150,0,50"
    ring = templates.roundabout(3)
    partly = compared(applied(read(table, scenario=ring)))
    assert [(round(flow.counted), flow.is_exit) for flow in partly] == [(300, False), (200, False)]
    wholly = compared(applied(read(f"{table}\nA3,60,40,0", scenario=ring)))
    assert sorted(round(flow.counted) for flow in wholly if flow.is_exit) == [140, 210, 250]
