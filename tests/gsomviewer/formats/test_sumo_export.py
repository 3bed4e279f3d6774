import sys
from xml.etree import ElementTree

import pytest

import gsomviewer
from gsomviewer.cli import main
from gsomviewer.formats.network_import import import_network
from gsomviewer.formats.sumo import runs as sumo_runs
from gsomviewer.formats.sumo.export import sumo_plans
from solver.errors import InputError
from solver.schema import Signal
from solver.signals.lights import lights_at
from solver.signals.timing import with_durations
from tests.support.sumo_files import PHASES, net_text, program, write_simulation

ACTUATED = program(
    [(30, "GGgGrr", 'minDur="10" maxDur="40" name="main"'), *PHASES[1:]],
    'programID="0" offset="0:00:07"',
).replace("static", "actuated")
BEGIN = '<begin value="100"/>'
# Stands in for SUMO: each vehicle loses as long as the last program's first phase.
FAKE_SUMO = """\
import re, sys
seconds = re.findall(r'<tlLogic[^>]*>\\s*<phase duration="([^"]*)"', open("all.add.xml").read())[-1]
if seconds == "13":
    sys.exit("Error: unlucky.")
trip = f'<tripinfo timeLoss="{seconds}" departDelay="1" arrival="%d">'
trip += '<emissions NOx_abs="500"/></tripinfo>'
open("trips.xml", "w").write(f"<tripinfos>{trip % 9}{trip % -1}</tripinfos>")
"""


@pytest.fixture
def town(tmp_path):
    return import_network(write_simulation(tmp_path, net=net_text(ACTUATED), options=BEGIN))


@pytest.fixture
def fake_sumo(tmp_path_factory, monkeypatch):
    path = tmp_path_factory.mktemp("bin") / "sumo"
    path.write_text(f"#!{sys.executable} -S\n{FAKE_SUMO}")
    path.chmod(0o755)
    monkeypatch.setattr(sumo_runs, "sumo_program", lambda: str(path))


def with_signal(scenario, node_id="C", **changes):
    node = scenario.network.nodes[node_id]
    return scenario.with_parts([node.replace(signal=node.signal.replace(**changes))])


def retimed(scenario, greens_s, offset_s=0.0):
    phases = with_durations(scenario.network.nodes["C"].signal, greens_s).phases
    return with_signal(scenario, phases=phases, offset_s=offset_s, control="fixed")


def test_an_unchanged_plan_goes_out_as_it_came_in(town, tmp_path, capsys):
    gsomviewer.save(town, tmp_path / "town.toml")
    assert main(["export", str(tmp_path / "town.toml"), "-o", str(tmp_path / "p.add.xml")]) == 0
    assert capsys.readouterr().out == "T: unchanged\n"
    (written,), given = (
        ElementTree.parse(tmp_path / "p.add.xml").getroot(),
        ElementTree.XML(ACTUATED),
    )
    assert written.attrib == given.attrib | {"programID": "gsomviewer"}
    assert [phase.attrib for phase in written] == [phase.attrib for phase in given]


def test_a_retimed_plan_shows_the_same_lights_when_it_is_read_back(town, tmp_path):
    after = retimed(town, [44, 9], offset_s=17)
    (tmp_path / "town.add.xml").unlink()  # the export takes its place in the simulation
    gsomviewer.export_signals(after, tmp_path / "town.add.xml")
    (logic,) = ElementTree.parse(tmp_path / "town.add.xml").getroot()
    assert [phase.get("duration") for phase in logic] == ["44", "3", "2", "9", "5"]
    assert [phase.get("state") for phase in logic] == [state for _, state in PHASES]
    assert (logic.get("type"), logic.get("offset")) == ("static", f"{(100 + 17) % 63}")
    again = import_network(tmp_path / "town.sumocfg")
    for second in range(63):
        old, new = (lights_at(s.network, s.network.nodes["C"], second) for s in (after, again))
        assert old == new
    assert sumo_plans(again)[0].logic.get("programID") != logic.get("programID")


def test_an_actuated_program_comes_in_and_goes_out_actuated(town):
    controls = town.controls()
    assert (controls["C.min_green1"], controls["C.max_green1"], controls["C.extension"]) == (
        10,
        40,
        3,
    )
    assert controls["C.min_green2"] == controls["C.max_green2"]
    (plan,) = sumo_plans(town.with_controls({"C.max_green1": 55, "C.extension": 2}))
    assert plan.is_changed and plan.logic.get("type") == "actuated"
    assert (plan.logic[0].get("maxDur"), plan.logic.find("param").get("value")) == ("55", "2")
    assert sumo_plans(with_signal(town, control="fixed"))[0].logic.get("type") == "static"
    with pytest.raises(InputError, match="max pressure"):
        sumo_plans(with_signal(town, control="max_pressure"))


def test_junctions_of_one_program_go_out_once_and_must_agree(tmp_path):
    net = net_text().replace('dir="l" state="m"', 'tl="T" linkIndex="4" dir="l" state="o"')
    town = import_network(write_simulation(tmp_path, net=net))
    assert [node.id for node in town.nodes if node.signal] == ["C", "D"]
    assert len(sumo_plans(town)) == 1
    (plan,) = sumo_plans(town.with_controls({"D.cycle": 100}))
    assert sum(float(phase.get("duration")) for phase in plan.logic.findall("phase")) == 100

    apart = town.replace(nodes=[node.replace(controller=None) for node in town.nodes])
    with pytest.raises(InputError, match='C and D are one program in SUMO, "T"'):
        sumo_plans(retimed(apart, [31, 20]))


def test_a_signal_that_was_drawn_or_rephased_is_named(town):
    first, second = town.network.nodes["C"].signal.phases
    drawn = Signal.checked({"phases": [{"green": ["ED"], "duration_s": 9}]})
    for message, scenario in {
        "at D .*drawn": town.with_parts([town.network.nodes["D"].replace(signal=drawn)]),
        "at C has gained or lost a phase": with_signal(town, phases=[first, second, second]),
        "at C was rephased": with_signal(town, phases=[second, first]),
        "gained its all-red": with_signal(town, phases=[first, second.replace(all_red_s=1)]),
        "not imported from SUMO": gsomviewer.load("merge-signal"),
        "has no signals": gsomviewer.load("merge"),
    }.items():
        with pytest.raises(InputError, match=message):
            sumo_plans(scenario)


def test_the_network_is_never_written_over(town, tmp_path):
    with pytest.raises(InputError, match="would write over the network of town"):
        gsomviewer.export_signals(town, tmp_path / "town.net.xml")
    assert (tmp_path / "town.net.xml").read_text() == net_text(ACTUATED)


def test_a_check_runs_both_plans_for_each_seed(town, tmp_path, fake_sumo):
    files = sorted(tmp_path.iterdir())
    check = sumo_runs.check_in_sumo(retimed(town, [44, 9]), seeds=2)
    assert check.before == [(31, 2, 1, 1, 0)] * 2
    assert sumo_runs.mean_of(check.after).delay_s == 45
    assert sorted(tmp_path.iterdir()) == files


def test_a_check_that_fails_or_is_cancelled(town, tmp_path, fake_sumo):
    def cancel(share, doing):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sumo_runs.check_in_sumo(town, progress=cancel)
    with pytest.raises(InputError, match=r"SUMO could not run.*unlucky"):
        sumo_runs.check_in_sumo(retimed(town, [13, 9]), seeds=1)
    (tmp_path / "town.sumocfg").unlink()
    with pytest.raises(InputError, match="If it has moved"):
        sumo_runs.check_in_sumo(town)
