"""SUMO's NEMA programs, against timing tables worked out on paper. These tests need no SUMO.

A row is a phase's ring, barrier, start on the common clock, green, amber and all-red.
"""

from xml.etree import ElementTree

import pytest

import gsomviewer
from gsomviewer.cli import main
from gsomviewer.formats.sumo.export import sumo_plans
from solver.edits.signals import set_light, set_phase, set_signal, use_stages
from solver.errors import InputError
from solver.network.movements import Movement
from solver.signals.lights import Light, lights_at
from tests.support.nema import NemaPhase, coordinated, nema_program, timing_table
from tests.support.sumo_files import net_text

# The links are eastbound through, right and left, westbound through, northbound through and right.
PHASES = {
    2: NemaPhase("GGgrrr", 45, 4, 1, min_green_s=15),
    5: NemaPhase("rrGrrr", 11, 3, 1, min_green_s=4),
    6: NemaPhase("rrrGrr", 30, 3.5, 1.5, min_green_s=12),
    4: NemaPhase("rrrrGG", 24, 4, 2, min_green_s=7),
}
T_JUNCTION = {"ring1": "0,2,0,4", "ring2": "5,6,0,4", "barrierPhases": "4,4"} | coordinated(80)
TABLE = {
    2: (1, 1, 10, 45, 4, 1),
    5: (2, 1, 10, 11, 3, 1),
    6: (2, 1, 25, 30, 3.5, 1.5),
    4: (1, 2, 60, 24, 4, 2),
}


def program(phases=(), params=()):
    return nema_program(PHASES | dict(phases), T_JUNCTION | dict(params), offset=10)


@pytest.fixture
def import_nema(import_sumo):
    return lambda *changes, **parts: import_sumo(net=net_text(program(*changes)), **parts)


def rings(scenario):
    return scenario.network.nodes["C"].controller.rings


def test_rings_numbers_and_times(import_nema):
    scenario = import_nema()
    plan = rings(scenario)
    assert timing_table(plan) == TABLE
    assert [phase.min_green_s for phase in plan.phases] == [15, 4, 12, 7]
    assert (plan.cycle_s, plan.coordinated, plan.offset_s, plan.source_id) == (80, (2, 6), 25, "T")
    assert "run at fixed splits with every phase at its maximum green: “C”" in scenario.description


@pytest.mark.parametrize(
    ("params", "begin_s", "start_s"),
    [
        ({}, 100, 70),
        ({"controllerType": "Type170"}, 0, 40),  # phase 2 has ended at 10 s
        ({"barrierPhases": "2,6", "barrier2Phases": "4,4"}, 0, 40),
        ({"coordinate-mode": "false"}, 100, 0),
    ],
)
def test_when_phase_2_starts(import_nema, params, begin_s, start_s):
    scenario = import_nema({}, params, options=f'<begin value="{begin_s}"/>')
    assert timing_table(rings(scenario))[2][2] == start_s


def test_both_greens_end_together_at_a_barrier(import_nema):
    """Phase 6's clearance is 2 s longer, which phase 4 loses."""
    scenario = import_nema({6: NemaPhase("rrrGrr", 28, 4, 3)})
    assert timing_table(rings(scenario)) == TABLE | {
        2: (1, 1, 10, 45, 4, 3),
        6: (2, 1, 25, 30, 4, 3),
        4: (1, 2, 62, 22, 4, 2),
    }
    assert "one ring's red clearance waits for the other's: “C”" in scenario.description


def test_a_right_turn_on_red(import_nema):
    phases = {n: PHASES[n]._replace(state=PHASES[n].state[:5] + "s") for n in (2, 5, 6)}
    scenario = import_nema(phases)
    network, turn = scenario.network, Movement("SC", "CD")
    assert rings(scenario).on_red == (turn.name,)
    shown = [lights_at(network, network.nodes["C"], second)[turn] for second in (30, 70, 85)]
    assert shown == [Light.PERMITTED, Light.GREEN, Light.PERMITTED]
    assert not sumo_plans(scenario)[0].is_changed


def test_foes_follow_the_lights_that_two_rings_show_together(import_nema):
    def foes(*changes):
        return import_nema(*changes).network.nodes["C"].give_way["WC>CN"].to

    assert foes() == ("DC>CW",)
    # The left turn is now protected whenever the oncoming traffic goes, by the other ring.
    phases = {2: PHASES[2]._replace(state="GGGrrr"), 4: PHASES[4]._replace(state="rrgrGG")}
    assert foes(phases) == ()


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("5,6,0,4", "5,6,0,8", "a ring lists a phase that the program does not have"),
        ('name="5"', 'name="left"', "a ring lists a phase that the program does not have"),
        ("5,6,0,4", "5,6,0,0", "a ring does not list one or two phases on each side"),
        ("5,6,0,4", "5,6,0,4,2", "a ring does not list one or two phases on each side"),
        ('key="ring1"', 'key="other"', "a ring does not list one or two phases on each side"),
        ("0,2,0,4", "2,2,0,4", "a ring lists a phase twice"),
        ('"2,6"', '"2,4"', "barrier2Phases does not name a phase of each ring"),
        ('"2,6"', '""', "barrier2Phases does not name a phase of each ring"),
        ('maxDur="45"', 'maxDur="4500"', "its cycle is not between 1 s and 10 minutes"),
        ('yellow="3"', 'yellow="-3"', "its times are impossible"),
    ],
)
def test_a_malformed_program_is_reported(import_sumo, old, new, reason):
    scenario = import_sumo(net=net_text(program().replace(old, new)))
    assert f"NEMA program was replaced, because {reason}" in scenario.description
    assert scenario.network.nodes["C"].signal.sumo is None


@pytest.mark.parametrize(
    ("old", "new", "line", "greens_s"),
    [
        ('value="80"', 'value="90"', "do not add up to their cycle", [55, 11, 40, 24]),
        ('value="80"', 'value="70"', "do not add up to their cycle", [45, 11, 30, 24]),
        ('maxDur="24"', "", "no usable maxDur", [45, 11, 30, 99]),
    ],
)
def test_times_that_sumo_would_not_run_are_reported(import_sumo, old, new, line, greens_s):
    scenario = import_sumo(net=net_text(program().replace(old, new)))
    assert line in scenario.description
    assert [phase.duration_s for phase in rings(scenario).phases] == greens_s


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('maxDur="45"', 'maxDur="long"', r'line \d+: phase: maxDur="long" is not seconds'),
        ('value="80"', 'value=""', r'line \d+: param: value="" is not seconds'),
        ("rrrrGG", "rrrr", "a state is too short for link 5"),
    ],
)
def test_a_damaged_program_is_refused(import_sumo, old, new, message):
    with pytest.raises(InputError, match=message):
        import_sumo(net=net_text(program().replace(old, new)))


def test_an_unchanged_program_goes_out_as_it_came_in(import_nema, tmp_path, capsys):
    gsomviewer.save(import_nema(), tmp_path / "town.toml")
    assert main(["export", str(tmp_path / "town.toml"), "-o", str(tmp_path / "p.add.xml")]) == 0
    assert capsys.readouterr().out == "T: unchanged\n"
    (written,) = ElementTree.parse(tmp_path / "p.add.xml").getroot()
    given = ElementTree.XML(program())
    assert written.attrib == given.attrib | {"programID": "gsomviewer"}
    assert [child.attrib for child in written] == [child.attrib for child in given]


def test_a_retimed_program_has_our_splits_and_sumos_kind_of_offset(import_nema):
    """Phase 6 starts at 30 s, so phase 2 starts at 15 s, which is SUMO's 115 s."""
    before = import_nema(options='<begin value="100"/>')
    (plan,) = sumo_plans(before.with_controls({"C.phase6": 40, "C.offset": 30}))
    greens = {phase.get("name"): phase.get("maxDur") for phase in plan.logic.iter("phase")}
    params = {param.get("key"): param.get("value") for param in plan.logic.iter("param")}
    assert greens == {"2": "55", "5": "11", "6": "40", "4": "24"}
    assert (plan.is_changed, plan.logic.get("type"), plan.logic.get("offset")) == (
        True,
        "NEMA",
        "25",
    )
    assert (params["total-cycle-length"], params["maxRecall"]) == ("90", "2,4,5,6")
    assert params["ring2"] == "5,6,0,4"


def test_junctions_of_one_program_share_its_rings_and_go_out_once(import_sumo):
    net = net_text(program()).replace('dir="l" state="m"', 'tl="T" linkIndex="4" dir="l" state="o"')
    town = import_sumo(net=net)
    assert town.network.nodes["D"].controller.node_ids == ("C", "D")
    (plan,) = sumo_plans(town.with_controls({"D.phase4": 34}))
    assert plan.logic.find("param[@key='total-cycle-length']").get("value") == "90"


def test_what_sumo_cannot_run_is_refused(import_text):
    town = import_text(net_text(program()), "town.net.xml")  # placeholder traffic takes every turn
    two, five, six, four = rings(town).phases
    damaged = rings(town).sumo.replace(xml=rings(town).sumo.xml.replace("ring1", "ring"))
    for message, scenario in {
        "at C .*converted to stages": use_stages(town, "C"),
        "at C was rephased here: its rings": set_signal(town, "C", phases=[two, six, five, four]),
        "WC>CN does not have the lights": set_light(town, "C", 0, Movement("WC", "CN"), Light.RED),
        "SC>CD does not have the lights": set_signal(town, "C", on_red=["SC>CD"]),
        "phases 2 and 6 have 6 and 5 s of amber and all-red": set_phase(town, "C", 0, amber_s=5),
        "Phase 5 of the signal at C has lost its green": town.with_controls({"C.phase5": 0}),
        "damaged copy": set_signal(town, "C", sumo=damaged),
    }.items():
        with pytest.raises(InputError, match=message):
            sumo_plans(scenario)
