"""Imported and exported NEMA programs, against the lights that SUMO itself shows."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import gsomviewer
from gsomviewer.formats.sumo.runs import check_in_sumo
from solver.network.movements import Movement
from solver.signals.controllers import signal_plan
from solver.signals.lights import Light, lights_at
from tests.support.nema import NemaPhase, coordinated, nema_program

PROGRAMS = Path(pytest.importorskip("sumo").SUMO_HOME) / "bin"
# By phase, its link in netgenerate's crossroads, and that link's two edges.
LINKS = {
    1: (6, "right0A0", "A0bottom0"),
    2: (13, "left0A0", "A0right0"),
    3: (10, "bottom0A0", "A0left0"),
    4: (1, "top0A0", "A0bottom0"),
    5: (14, "left0A0", "A0top0"),
    6: (5, "right0A0", "A0left0"),
    7: (2, "top0A0", "A0right0"),
    8: (9, "bottom0A0", "A0top0"),
}
GREENS_S = {1: 10, 2: 30, 3: 8, 4: 22, 5: 15, 6: 25, 7: 12, 8: 18}
LIGHTS = {"G": Light.GREEN, "y": Light.AMBER, "r": Light.RED}
ALL_AT_MAXIMUM = {"maxRecall": "1,2,3,4,5,6,7,8"}
TS2, TYPE_170 = coordinated(90), coordinated(90) | {"controllerType": "Type170"}
T_JUNCTION = {"ring1": "1,2,0,4", "ring2": "0,6,0,4", "barrierPhases": "4,4"}
UNEQUAL_CLEARANCES = GREENS_S | {2: (27, 5, 3), 8: (19, 4, 0)}
CASES = {
    "TS2": (GREENS_S, TS2),
    "Type 170": (GREENS_S, TYPE_170),
    "free": (GREENS_S, {}),
    "free, and a ring waits": (GREENS_S | {1: 5, 8: 10}, {}),
    "free, unequal clearances": (UNEQUAL_CLEARANCES, {}),
    "TS2, unequal clearances": (UNEQUAL_CLEARANCES, TS2),
    "Type 170, unequal clearances": (UNEQUAL_CLEARANCES, TYPE_170),
    "TS2, lagging": (GREENS_S, TS2 | {"ring1": "2,1,3,4"}),
    "TS2, coordinated phases apart": (GREENS_S | {1: 30, 2: 10}, TS2 | {"ring1": "2,1,3,4"}),
    "Type 170, lagging": (GREENS_S, TYPE_170 | {"ring2": "6,5,7,8"}),
    "side street coordinated": (GREENS_S, TS2 | {"barrierPhases": "2,6", "barrier2Phases": "4,8"}),
    "coordinatePhases": (GREENS_S, TS2 | {"barrier2Phases": "1,5", "coordinatePhases": "2,6"}),
    "spare time": (GREENS_S, coordinated(100) | {"ignore-errors": "true"}),
    "T junction": ({1: 10, 2: 30, 4: 35, 6: 45}, TS2 | T_JUNCTION),
    "a phase in both rings": ({2: 30, 3: 10, 4: 25, 6: 30}, T_JUNCTION | {"ring1": "0,2,3,4"}),
}


@pytest.fixture(scope="module")
def crossroads(tmp_path_factory):
    path = tmp_path_factory.mktemp("net") / "cross.net.xml"
    options = "--grid --grid.number 1 --grid.attach-length 100 --tls.set A0 --tls.default-type NEMA"
    subprocess.run([PROGRAMS / "netgenerate", *options.split(), "-o", path], check=True)
    return path


def simulation(folder, net, times, params, begin_s=0):
    """Write a simulation whose program has these times by phase, and return its .sumocfg."""
    phases = {}
    for number, seconds in times.items():
        state = "".join("G" if index == LINKS[number][0] else "r" for index in range(16))
        phases[number] = NemaPhase(state, *(seconds if isinstance(seconds, tuple) else [seconds]))
    logic = nema_program(phases, params, offset=10, id="A0") if phases else ""
    (folder / "plan.add.xml").write_text(f"<additional>{logic}</additional>")
    flows = [
        f'<flow id="{number}" from="{start}" to="{end}" begin="{begin_s}" period="60"/>'
        for number, (_, start, end) in LINKS.items()
        if number in (times or LINKS)
    ]
    (folder / "cross.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    (path := folder / "cross.sumocfg").write_text(
        f'<configuration><net-file value="{net}"/><route-files value="cross.rou.xml"/>'
        f'<additional-files value="plan.add.xml"/><begin value="{begin_s}"/>'
        f'<end value="{begin_s + 400}"/></configuration>'
    )
    return path


def assert_sumo_shows_our_lights(config, scenario, numbers):
    """Compare every second, once SUMO's controller has had time to get in step."""
    saving = '<timedEvent type="SaveTLSStates" source="A0" dest="states.xml"/>'
    config.with_name("save.add.xml").write_text(f"<additional>{saving}</additional>")
    command = [PROGRAMS / "sumo", "-c", config, "-a", "plan.add.xml,save.add.xml", "-W"]
    subprocess.run(command, check=True, cwd=config.parent, stdout=subprocess.DEVNULL)
    states = [
        each.get("state")
        for each in ElementTree.parse(config.with_name("states.xml")).iter("tlsState")
    ]
    assert len(states) == 400
    network = scenario.network
    for second in range(250, 400):
        ours = lights_at(network, network.nodes["A0"], second + 0.5)
        for number in numbers:
            index, *edges = LINKS[number]
            assert ours[Movement(*edges)] is LIGHTS[states[second][index]], (second, number)


@pytest.mark.parametrize("case", CASES)
def test_an_imported_program_shows_sumos_lights(crossroads, tmp_path, case):
    times, params = CASES[case]
    config = simulation(tmp_path, crossroads, times, params | ALL_AT_MAXIMUM)
    assert_sumo_shows_our_lights(config, gsomviewer.import_network(config), times)


@pytest.mark.parametrize("case", CASES)
def test_sumo_shows_a_retimed_plans_lights_under_light_traffic(crossroads, tmp_path, case):
    times, params = CASES[case]
    config = simulation(tmp_path, crossroads, times, params, begin_s=1000)
    after = gsomviewer.import_network(config).with_controls({"A0.phase2": 21, "A0.offset": 33})
    gsomviewer.export_signals(after, tmp_path / "new.add.xml")
    (tmp_path / "new.add.xml").replace(tmp_path / "plan.add.xml")
    assert_sumo_shows_our_lights(config, after, times)
    plans = (signal_plan(s.network.nodes["A0"]) for s in (after, gsomviewer.import_network(config)))
    assert next(plans).replace(sumo=None) == next(plans).replace(sumo=None)


def test_netgenerates_own_program_is_checked_in_sumo_at_greens_that_are_not_whole(
    crossroads, tmp_path
):
    before = gsomviewer.import_network(simulation(tmp_path, crossroads, {}, {}))
    assert signal_plan(before.network.nodes["A0"]).numbers == [2, 6, 4, 8]
    check = check_in_sumo(before.with_controls({"A0.cycle": 200 / 3, "A0.split": 1 / 7}), seeds=1)
    assert check.before[0].arrived > 0 and check.after[0].arrived > 0
    assert check.before[0].delay_s != check.after[0].delay_s
