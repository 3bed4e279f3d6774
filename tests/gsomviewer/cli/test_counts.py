import pytest

import gsomviewer
from gsomviewer.cli import main
from tests.support.counts import CROSS, FILES

TABLE = "time,A4\n07:00,100\n07:15,120\n"


def counts(tmp_path, table, *answers):
    (tmp_path / "table.csv").write_text(table)
    words = ["counts", FILES / "cross.toml", tmp_path / "table.csv", "-o", tmp_path / "out.toml"]
    return main([*map(str, words), *(f"--answer={answer}" for answer in answers)])


def test_counts_are_written_and_compared(tmp_path, capsys):
    assert counts(tmp_path, (FILES / "nbl-nbt-nbr.csv").read_text()) == 0
    out, err = capsys.readouterr()
    assert "GEH is below 5 for 3 of 3" in out and "[leg J northbound]" in err
    imported = gsomviewer.import_counts(CROSS, tmp_path / "table.csv")
    assert gsomviewer.load(tmp_path / "out.toml") == imported.scenario
    assert [round(flow.counted) for flow in imported.compare()] == [40, 320, 40]


def test_open_questions_are_listed_with_their_options_and_nothing_is_written(tmp_path, capsys):
    assert counts(tmp_path, TABLE) == 2
    out, err = capsys.readouterr()
    assert "[entry A4] Where does “A4” enter?\n    Leave it out\n    north" in err
    assert not out and not (tmp_path / "out.toml").exists()
    assert counts(tmp_path, TABLE, "Where does “A4” enter?=west") == 2
    assert "[unit]" in capsys.readouterr().err
    assert counts(tmp_path, TABLE, "entry a4=west", "unit=per hour") == 0
    assert gsomviewer.load(tmp_path / "out.toml").network.nodes["west"].source.inflow_at(900) == 120


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("unit", "write QUESTION=ANSWER"),
        ("unit=Vehicles", "does not pick one option"),
        ("units=hour", 'Did you mean "unit"?'),
    ],
)
def test_a_wrong_answer_is_refused(tmp_path, capsys, answer, message):
    assert counts(tmp_path, TABLE, "entry A4=west", "unit=per hour", answer) == 2
    assert message in capsys.readouterr().err


def test_a_script_gets_the_open_questions(tmp_path):
    (tmp_path / "table.csv").write_text("time,west\n07:00,100\n07:15,120\n")
    with pytest.raises(gsomviewer.InputError) as raised:
        gsomviewer.import_counts(CROSS, tmp_path / "table.csv")
    (question,) = raised.value.questions
    imported = gsomviewer.import_counts(
        CROSS, tmp_path / "table.csv", {question.text: question.options[0]}
    )
    assert imported.scenario.network.nodes["west"].source.inflow_at(0) == 400


def test_the_table_is_never_written_over(tmp_path, capsys):
    table = str(tmp_path / "table.csv")
    assert main(["counts", "merge", table, "-o", table]) == 2
    assert "names a table" in capsys.readouterr().err
