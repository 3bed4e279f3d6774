import json

import pytest

import gsomviewer
from gsomviewer.cli import main
from tests.support.arterials import arterial


@pytest.fixture
def junction(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gsomviewer.save(arterial(main=900, greens_s=(40, 40)), "junction.toml")
    return ["retime", "junction.toml", "-o", "retimed.toml"]


def test_it_writes_the_plan_that_it_prints_and_python_finds(junction, capsys):
    assert main([*junction, "--json", "--max-cycle", "60,0", "--seed", "4", "--workers", "1"]) == 0
    printed = json.loads(capsys.readouterr().out)
    found = gsomviewer.retime(gsomviewer.load("junction.toml"), max_cycle_s=60, seed=4)
    assert (printed, gsomviewer.load("retimed.toml")) == (found.as_dict(), found.scenario)
    assert printed["after"]["delay_s"] < printed["before"]["delay_s"]


def test_the_text_gives_the_timings_and_both_demands(junction, capsys):
    assert main([*junction, "--lock", "J1.phase2"]) == 0
    text = capsys.readouterr().out
    assert "was  cycle 86 s, offset 0 s, greens 40, 40 s" in text and text.count(", 40 s") == 2
    assert "As in the report" in text and "10 % more" in text and "The new plan has" in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["retime", "roundabout", "-o", "retimed.toml"], "no signals to retime"),
        (["--min-cycle", "10", "--max-cycle", "12"], "No plan for J1"),
        (["-o", "plan.add.xml"], "gsomviewer export"),
        (["-o", "nowhere/retimed.toml"], "no folder nowhere"),
        (["--check-in-sumo"], "not imported from a .sumocfg"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(junction, capsys, tmp_path, words, message):
    assert main(words if words[0] == "retime" else junction + words) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.glob("*.*ml")] == ["junction.toml"]
