import json

import gsomviewer
from gsomviewer.cli import main
from tests.support.real_networks import CROSS, crossroads_ways, osm_text, write_gmns


def test_import_prints_the_report_and_writes_a_scenario_that_runs(tmp_path, capsys):
    out = tmp_path / "town.toml"
    assert main(["import", str(write_gmns(tmp_path / "town")), "-o", str(out)]) == 0
    report = capsys.readouterr().out
    assert "placeholder" in report
    assert gsomviewer.load(out).description == report.strip()
    assert main(["run", str(out), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exited"] > 100


def test_a_refusal_exits_2_and_leaves_the_old_file(tmp_path, capsys):
    (source := tmp_path / "town.osm").write_text(osm_text(CROSS, crossroads_ways())[:-40])
    (out := tmp_path / "town.toml").write_text("old")
    assert main(["import", str(source), "-o", str(out)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, out.read_text()) == ("", "old")
    assert "cut short" in printed.err


def test_the_network_itself_is_never_written_over(tmp_path, capsys):
    text = osm_text(CROSS, crossroads_ways())
    for name in ("town.osm", "map"):
        (source := tmp_path / name).write_text(text)
        assert main(["import", str(source), "-o", str(source)]) == 2
        assert source.read_text() == text
        assert "FILE.toml" in capsys.readouterr().err
