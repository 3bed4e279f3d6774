"""Bad input exits with status 2 and a message that names the key or the line."""

from pathlib import Path

import pytest

from gsomviewer.cli import main

GOOD = (Path(__file__).parents[2] / "fixtures/format-1.toml").read_text("utf-8")

EDITS = [
    ("lanes = 2", "lane = 2", 'roads["w"].lane is not a known key. Did you mean "lanes"?'),
    ('from = "west"', 'form = "west"', 'Did you mean "from"?'),
    ("[objective]", "[objectives]", 'Did you mean "objective"?'),
    ("{ capacity = 400", "{ capacty = 400", 'Did you mean "capacity"?'),
    ("format = 1", 'format = 1\n"<b>" = 1', "<b> is not a known key"),
    ("cell_m = 50", "", "simulation.cell_m is missing"),
    ('to = "east"', 'to = "eats"', 'roads["on"].to: there is no node "eats". Did you mean "east"?'),
    ('id = "back"', 'id = "w"', 'Two roads have the id "w"'),
    ("length_m = 500", "length_m = nan", 'roads["n"].length_m must be a finite number'),
    ("[120, 1800]", "[120, inf]", 'nodes["west"].source.flow[2][2] must be a finite number'),
    ("length_m = 500", "length_m = -5", 'roads["n"].length_m must be greater than 0'),
    ("length_m = 500", 'length_m = "500"', "length_m must be a number, not '500'"),
    ("duration_s = 300", "duration_s = 00:05:00", "duration_s must be a number, not 00:05:00"),
    ("lanes = 2", "lanes = 1.5", "lanes must be a whole number"),
    ("lanes = 2", "lanes = true", "lanes must be a whole number, not true"),
    ("e = 0.7", "e = 0.6", 'nodes["X"].turns.w: the shares add up to 0.9, not 1'),
    ("e = 0.7", "on = 0.7", 'road "on" does not start at this node'),
    ("w = 2, n = 1", "w = 2", 'priority: road "n" ends here and needs a weight too'),
    ("w = 2, n = 1", "w = 0, n = 0", "at least one weight must be above 0"),
    ('["w", "n"]', '["w", "e"]', 'phases[3].green: road "e" does not end at this node'),
    ('rule = "strict"', 'rule = "RP"', "rule must be 'adaptive' or 'strict'"),
    ('exit = "neumann"', 'exit = "open"', "exit must be 'free' or 'neumann'"),
    ('kind = "cgarz"', 'kind = "CGARZ"', 'Did you mean "cgarz"?'),
    ("free_density = 20", "free_density = 71", "at most half of jam_density, 70"),
    ("density = 100", "density = 141", "141 veh/km is above the jam density of 140"),
    ("{ density = 25,", "{ density = 25, flow = 9,", "either density or flow"),
    ("[120, 1800]", "[0, 1800]", "times must rise"),
    ("bend_deg = 90", "bend_deg = 90\nvia = [[1, 1]]", "via or bend_deg, not both"),
    ("D.alpha", "D.beta", 'events[2].set: There is no control "D.beta"'),
    ("D.alpha = 0.1", 'D.alpha = 0.1, "D.alpha" = 0.2', "D.alpha is set twice"),
    ("step_s = 1.5", "step_s = 2.3", "simulation.step_s: 2.3 s is unstable"),
    ("step_s = 1.5", "step_s = 2.3", "The largest stable step is 2.25 s"),
    ("format = 1", "format = 4\nnew_key = 1", "format = 4 is from a newer gsomviewer"),
    ("format = 1", 'format = "1"', "format must be a version number"),
    ("length_m = 500", "length_m = 1e9", "cells is past the limit of 2,000,000"),
    ("duration_s = 300", "duration_s = 1e8", "steps is past the limit of 2,000,000"),
    ("diesel_share = 0.25", "diesel_share = 0,25", "line 16"),
    ("diesel_share = 0.25", "diesel_share = 0,25", "Write decimals with a point"),
    ('"High Street"', "“High Street”", "straight quotes"),
    ("lanes = 2", "lanes =\xa02", "no-break"),
]


def refusal(capsys, *words):
    assert main(list(map(str, words))) == 2
    out, err = capsys.readouterr()
    assert out == ""
    return err


@pytest.mark.parametrize(("old", "new", "message"), EDITS)
def test_a_mistake_in_the_file(tmp_path, capsys, old, new, message):
    path = tmp_path / "bad.toml"
    assert old in GOOD
    path.write_text(GOOD.replace(old, new, 1), "utf-8")
    printed = refusal(capsys, "run", path)
    assert message in printed and str(path) in printed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9, "is not text"),
        (b"#" * 10_000_001, "larger than the limit of 10 MB"),
        ("# été\n".encode() + b"# \xe9", "line 2 is not UTF-8 like the rest"),
        (b"a = " + b"[" * 5000, "nest too deeply"),
        (b"name = [0x" + b"f" * 5000 + b"]", "name must be text in quotes, not a list"),
        (b"name = 0x" + b"f" * 5000, "enormous number"),
    ],
    ids=["empty", "picture", "huge", "mixed", "nested", "long number in a list", "long number"],
)
def test_a_file_that_is_no_scenario(tmp_path, capsys, content, message):
    (tmp_path / "bad.toml").write_bytes(content)
    assert message in refusal(capsys, "run", tmp_path / "bad.toml")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rondabout", 'Did you mean "roundabout"?'),
        ("missing.toml", "There is no file missing.toml"),
        (".", "Cannot read ."),
        ("merge --set J.beta", "write CONTROL=VALUE"),
        ("merge --set J.beta=half", '"half" is not a number'),
        ("merge --set J.beta=nan", "not a finite number"),
        ("merge --set J.beta=2", "J.beta must be from 0 to 1"),
        ("merge --set J.bta=1", 'Did you mean "J.beta"?'),
        ("merge --set 1.speed=130", "The largest stable step is 2.769 s"),
        ("merge --every 5", "Add --cells"),
        ("merge --cells c.csv --every 0", "must be above 0 s"),
        ("merge --cells c.csv --every soon", '--every: "soon" is not a number'),
        ("merge --cells c.csv --every 1e-9", "limit of 100,000,000 samples"),
        ("merge --cells .", "it is a folder"),
        ("merge --cells missing/c.csv", "Cannot write"),
        ("mine.toml --cells ./mine.toml", "would write over the scenario"),
    ],
)
def test_a_mistake_in_the_command(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    Path("mine.toml").write_text(GOOD, "utf-8")
    assert message in refusal(capsys, "run", *words.split())
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == [GOOD]
