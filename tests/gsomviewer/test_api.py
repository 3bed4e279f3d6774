import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import gsomviewer
from tests.support.utdf import utdf_text

SCRIPT = """
import sys, gsomviewer
gsomviewer.simulate(gsomviewer.load("merge"))
print([name for name in sys.modules if name.startswith(("PySide6", "pyqtgraph"))])
"""


def test_simulating_loads_no_qt():
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=root).strip() == b"[]"


def test_load_change_save_and_simulate(tmp_path):
    scenario = gsomviewer.load("merge")
    changed = scenario.with_controls({"J.beta": 0.2})
    gsomviewer.save(changed, str(tmp_path / "mine.toml"))
    assert gsomviewer.load(tmp_path / "mine.toml") == changed
    assert scenario.controls()["J.beta"] == 0.64
    assert gsomviewer.simulate(changed).F > gsomviewer.simulate(scenario).F


def test_fields_have_a_row_a_time_and_a_column_a_cell():
    scenario = gsomviewer.load("merge")
    fields = gsomviewer.simulate_fields(scenario, every_s=250)
    assert fields.time_s.tolist() == [0, 250, 500, 600]
    assert fields.density[0, fields.road == "2"] == pytest.approx([60] * 30)
    assert fields.x_m[fields.road == "3"][[0, -1]].tolist() == [50, 2950]
    assert fields.density[-1].sum() / 10 == pytest.approx(gsomviewer.simulate(scenario).on_network)


def test_scenarios_and_totals_can_go_to_other_processes():
    scenario = gsomviewer.load("merge-signal")
    totals = pickle.loads(pickle.dumps(gsomviewer.simulate(scenario)))
    assert gsomviewer.simulate(pickle.loads(pickle.dumps(scenario))) == totals


def test_a_file_comes_before_an_example_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gsomviewer.save(gsomviewer.load("merge").replace(name="Mine"), "merge")
    assert gsomviewer.load("merge").name == "Mine"


def test_importing_a_network(tmp_path):
    (path := tmp_path / "town.csv").write_text(utdf_text())
    scenario = gsomviewer.import_network(str(path))
    assert gsomviewer.simulate(scenario).entered == pytest.approx(1300, rel=0.01)
    with pytest.raises(gsomviewer.InputError, match="Cannot read"):
        gsomviewer.import_network(tmp_path / "nowhere.osm")


def test_a_retimings_signals_keep_their_attributes():
    (change,) = gsomviewer.retime(gsomviewer.load("merge-signal"), max_cycle_s=60).signals
    node_ids, before, after = change
    assert (node_ids, before, after) == (("J",), change.before, change.after)
    for signal in (before, after):
        assert signal.cycle_s == sum(p.duration_s + p.amber_s + p.all_red_s for p in signal.phases)
        assert [(phase.green, phase.permitted) for phase in signal.phases] == [
            (("1",), ()),
            (("2",), ()),
        ]
        assert (signal.control, signal.source_id) == ("fixed", None) and 0 <= signal.offset_s < 60
