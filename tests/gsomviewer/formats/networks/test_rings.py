"""The rings of Synchro and GMNS files, against timing tables worked out on paper.

A row is a phase's ring, barrier, start on the common clock, green, amber and all-red.
"""

from pathlib import Path

import pytest

from gsomviewer.formats.network_import import import_network
from solver.analysis.evaluation import evaluate
from solver.network.movements import Movement
from solver.signals.lights import Light, effective_spans, lights_at
from tests.support.nema import timing_table
from tests.support.real_networks import GMNS_SIGNAL, GMNS_TABLES, write_gmns
from tests.support.utdf import MOVEMENTS, utdf_text

FAULTS = Path(__file__).with_name("faults")
NO_CLOCK = {"Start": None, "End": None}
LEADING_LEFTS = {
    1: (1, 1, 76, 10, 3, 1),
    2: (1, 1, 10, 35, 4, 1),
    4: (1, 2, 50, 21, 4, 1),
    5: (2, 1, 76, 10, 3, 1),
    6: (2, 1, 10, 35, 4, 1),
    8: (2, 2, 50, 21, 4, 1),
}
AS_STAGES = "do not keep to rings and barriers, which are read as stages"
GMNS_COLUMNS = (
    "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance,ring,barrier,position\n"
)
SECOND_JUNCTION = {
    "node": GMNS_TABLES["node"] + "F,500600,5000000,,,\n",
    "link": GMNS_TABLES["link"] + "f,,E,F,1,0.3,50,2,auto,arterial,\n",
    "movement": GMNS_SIGNAL["movement"] + "4,E,e,f,thru\n",
}


@pytest.fixture
def import_utdf(import_text):
    return lambda **changes: import_text(utdf_text(**changes), "town.csv")


@pytest.fixture
def import_gmns(tmp_path):
    def import_gmns(phases, uses, **tables):
        tables |= {
            "signal_timing_phase": GMNS_COLUMNS + phases,
            "signal_phase_mvmt": "timing_phase_id,mvmt_id,protection\n" + uses,
        }
        return import_network(write_gmns(tmp_path / "town", **GMNS_SIGNAL | tables))

    return import_gmns


def rings(scenario, node_id="1"):
    return scenario.network.nodes[node_id].controller.rings


def seconds(scenario, node_id, movement, light=Light.GREEN):
    network, node = scenario.network, scenario.network.nodes[node_id]
    times = range(round(node.signal.cycle_s))
    return {t for t in times if lights_at(network, node, t + 0.5)[Movement(*movement)] is light}


@pytest.mark.parametrize("phases", [{}, NO_CLOCK, NO_CLOCK | {"BRP": None}])
def test_a_dual_ring_plan(import_utdf, phases):
    plan = rings(import_utdf(phases=phases))
    assert timing_table(plan) == LEADING_LEFTS
    assert (plan.cycle_s, plan.offset_s, plan.coordinated) == (80, 10, (2, 6))
    least_s = {phase.number: phase.min_green_s for phase in plan.phases}
    assert least_s == {1: 5, 2: 15, 4: 8, 5: 5, 6: 15, 8: 8}
    assert {phase.number: phase.green for phase in plan.phases}[5] == ("2_1>1_5",)


def test_each_phase_has_its_own_amber_and_all_red(import_utdf):
    phases = {"Yellow": {2: 4.3, 6: 3.6}, "AllRed": {2: 1.2, 6: 2.5, 8: 0}}
    assert timing_table(rings(import_utdf(phases=phases))) == LEADING_LEFTS | {
        2: (1, 1, 10, 34.5, 4.3, 1.2),
        6: (2, 1, 10, 33.9, 3.6, 2.5),
        8: (2, 2, 50, 22, 4, 0),
    }


@pytest.mark.parametrize(
    "clock", [NO_CLOCK, {"Start": {2: 76, 1: 36}, "End": {2: 36, 1: 50}}], ids=["splits", "starts"]
)
def test_a_lagging_left_turn(import_utdf, clock):
    """Phase 2 begins with the barrier, so the offset is that of phase 6, which is 14 s later."""
    plan = rings(import_utdf(phases={"BRP": {1: 112, 2: 111}} | clock))
    lagging = {2: (1, 1, 76, 35, 4, 1), 1: (1, 1, 36, 10, 3, 1)}
    assert timing_table(plan) == LEADING_LEFTS | lagging
    assert (plan.numbers[:2], plan.offset_s) == ([2, 1], 10)


@pytest.mark.parametrize(("reference", "starts_s"), [(0, (54, 10)), (3, (10, 46))])
def test_the_offset_of_reference_phases_that_do_not_overlap(import_utdf, reference, starts_s):
    """Phase 2 has the barrier's first 20 s, and phase 6 begins 36 s into it."""
    phases = NO_CLOCK | {"BRP": {1: 112, 2: 111}, "MaxGreen": {2: 15, 1: 30, 5: 32, 6: 13}}
    table = timing_table(rings(import_utdf(phases=phases, timeplan={"Referenced To": reference})))
    assert (table[2][2], table[6][2]) == starts_s


def test_a_t_junction_has_one_ring_beyond_the_barrier(import_utdf):
    absent = dict.fromkeys(("SBL", "SBT", "SBR", "NBT", "EBL", "WBR"), "")
    records = ("Up Node", "Dest Node", "Lanes", "Shared", "Phase1", "PermPhase1", "Volume")
    lanes = dict.fromkeys(records, absent)
    lanes |= {"Lanes": absent | {"NBL": 1, "NBR": 1}, "Phase1": absent | {"NBL": 8, "NBR": 8}}
    lanes["PermPhase1"] = None
    phases = NO_CLOCK | {"MaxGreen": {4: "", 5: ""}}
    assert timing_table(rings(import_utdf(lanes=lanes, phases=phases))) == {
        1: (1, 1, 76, 10, 3, 1),
        2: (1, 1, 10, 35, 4, 1),
        6: (2, 1, 76, 49, 4, 1),  # it waits in green for ring 1
        8: (2, 2, 50, 21, 4, 1),
    }


def test_a_ring_that_is_idle_for_part_of_a_barrier_has_a_red_phase(import_utdf):
    scenario = import_utdf(phases={"End": {4: 66}, "Start": {5: 0}})
    assert timing_table(rings(scenario)) == LEADING_LEFTS | {
        9: (2, 1, 76, 4, 0, 0),
        5: (2, 1, 0, 6, 3, 1),
        4: (1, 2, 50, 11, 4, 1),
        10: (1, 2, 66, 10, 0, 0),
    }
    assert [p.number for p in rings(scenario).phases if p.fixed and not p.moving] == [9, 10]
    assert seconds(scenario, "1", MOVEMENTS["SBT"]) == set(range(50, 61))


def test_times_that_fit_no_rings_are_read_as_stages(import_utdf):
    """Phase 6 runs 5 s past the barrier."""
    scenario = import_utdf(phases={"End": {6: 55}, "Start": {8: 55}})
    assert scenario.network.nodes["1"].controller is None
    assert f"{AS_STAGES}: “1”" in scenario.description
    for column, (start_s, end_s) in {"WBT": (10, 50), "SBT": (50, 71), "NBT": (55, 71)}.items():
        assert seconds(scenario, "1", MOVEMENTS[column]) == set(range(start_s, end_s))


def test_one_synchro_controller_runs_two_nodes(import_text):
    """Node 3, to the east, stops Main St for a crossing except in phases 2 and 6."""
    text = utdf_text(timeplan={"Node 1": 3}).replace("3,1,1000,0,0", "3,0,1000,0,0\n6,1,2000,0,0")
    text = text.replace(
        "Up ID,3,,,1,\nLanes,3,,,2,\nSpeed,3,,,40,",
        "Up ID,3,,,1,6\nLanes,3,,,2,2\nSpeed,3,,,40,40\nUp ID,6,,,3,\nLanes,6,,,2,\nSpeed,6,,,40,",
    )
    through = {"Up Node": (1, 6), "Dest Node": (6, 1), "Lanes": (2, 2), "Phase1": (2, 6)}
    rows = "".join(f"{name},3,,,,,,,,{eb},,,{wb},\n" for name, (eb, wb) in through.items())
    scenario = import_text(text.replace("Up Node,1,", rows + "Up Node,1,"), "town.csv")
    assert scenario.network.nodes["3"].controller.node_ids == ("1", "3")
    assert timing_table(rings(scenario, "3")) == LEADING_LEFTS
    assert seconds(scenario, "3", ("1_3", "3_6")) == set(range(10, 45))


@pytest.mark.parametrize("name", ["utdf-in-step.csv", "utdf-out-of-step.csv"])
def test_a_left_turn_keeps_its_capacity_whenever_the_other_ring_changes(name):
    """10 s in 80 at 1,800 veh/h, less the 5 % that a left turn loses."""
    results = evaluate(import_network(FAULTS / name)).at_nodes
    (left,) = (each for each in results.movements if each.movement == MOVEMENTS["EBL"])
    assert left.performance.capacity == pytest.approx(214, abs=1)


def test_a_right_turn_on_red_is_protected_for_its_green_alone():
    network = import_network(FAULTS / "utdf-rtor-1.csv").network
    spans = effective_spans(network, network.nodes["1"])[Movement(*MOVEMENTS["NBR"])]
    for light, expected_s in ((Light.GREEN, 21), (Light.PERMITTED, 59)):
        assert sum(s.end_s - s.start_s for s in spans if s.light is light) == expected_s


def test_an_offset_that_is_referenced_to_red_gives_the_end_of_the_all_red():
    plan = rings(import_network(FAULTS / "utdf-referenced-to-red.csv"))
    assert timing_table(plan) == LEADING_LEFTS


def test_gmns_rings_with_a_lagging_left_turn(import_gmns):
    """Phase 5 waits 4 s at the barrier. Phase 2's yellow is at 50 s, so its green is at 20 s."""
    scenario = import_gmns(
        "a,1,5,10,4,2,1,2\nb,1,2,30,5,1,1,1\nc,1,4,20,6.5,1,2,1\nd,1,6,15,2,2,1,1\n",
        "a,2,protected\nb,1,\nc,3,\nd,2,permitted\n",
        signal_coordination="timing_plan_id,coord_phase,coord_ref_to,offset\n1,2,begin_of_yellow,50\n",
    )
    plan = rings(scenario, "C")
    assert timing_table(plan) == {
        2: (1, 1, 20, 30, 3, 2),
        6: (2, 1, 20, 15, 2, 0),
        5: (2, 1, 37, 14, 3, 1),
        4: (1, 2, 55, 20, 3, 3.5),
    }
    assert (plan.cycle_s, plan.coordinated, plan.offset_s) == (61.5, (2,), 20)


@pytest.mark.parametrize("use", ["e,4,\n", "e,,\n"], ids=["second junction", "crosswalk"])
def test_a_gmns_phase_that_shares_a_slot_gets_a_ring_of_its_own(import_gmns, use):
    """Its number is taken too, so it gets the next."""
    scenario = import_gmns(
        "b,1,2,30,5,1,1,1\nc,1,4,20,5,1,2,1\ne,1,2,18,4,1,1,1\n",
        "b,1,\nb,2,\nc,3,\n" + use,
        **SECOND_JUNCTION,
    )
    assert timing_table(rings(scenario, "C")) == {
        2: (1, 1, 0, 30, 3, 2),
        5: (2, 1, 0, 18, 3, 1),
        9: (2, 1, 22, 13, 0, 0),
        4: (1, 2, 35, 20, 3, 2),
    }
    assert AS_STAGES not in scenario.description


def test_one_gmns_controller_runs_two_nodes(import_gmns):
    phases, uses = "b,1,2,30,5,1,1,1\nc,1,4,20,5,1,2,1\n", "b,1,\nb,2,\nc,3,\nb,4,\n"
    scenario = import_gmns(phases, uses, **SECOND_JUNCTION).with_controls({"C.phase2": 40})
    assert scenario.network.nodes["E"].controller.node_ids == ("C", "E")
    assert seconds(scenario, "E", ("e", "f")) == set(range(40))


def test_gmns_phases_of_one_junction_in_one_slot_are_read_as_stages(import_gmns):
    phases = "a,1,1,10,4,1,1,1\nb,1,2,30,5,1,1,1\nc,1,4,20,5,1,2,1\n"
    scenario = import_gmns(phases, "a,2,protected\nb,1,\nc,3,\n")
    assert f"{AS_STAGES}: “C”" in scenario.description
    assert seconds(scenario, "C", ("w", "n")) == set(range(10))
    assert seconds(scenario, "C", ("w", "e")) == set(range(30))
