import pytest
from PySide6.QtGui import QImage

from gsomviewer.cli import main, reproduce
from solver.paper import presets
from solver.paper.cases import LIGHTS, MERGE_LIGHT, PRIORITIES
from solver.search import Axis


def numbers(out, heading, row):
    table = next(table for table in out.split("\n\n") if table.startswith(heading))
    line = next(line for line in table.splitlines() if line.startswith(row))
    return [float(word.strip(",%")) for word in line.removeprefix(row).split()]


def test_the_tables_set_the_paper_beside_ours_with_the_difference(capsys):
    assert main(["reproduce"]) == 0
    out = capsys.readouterr().out
    merge = [0.64, 4.45, 4.468, 0.4, 3.66, 3.699, 1.1]
    assert numbers(out, "Merge", "priority, strict")[:7] == pytest.approx(merge, rel=2e-3)
    lights = [961, 962.63, 0.2, 835.2, 976.15, 16.9]
    found = numbers(out, "Roundabout emissions", "density 40, lights")
    assert found == pytest.approx(lights, rel=2e-3)
    assert numbers(out, "NOx with lights", "density 40") == [-11.2, 3.3]
    assert "do not reproduce" in out


def test_full_finds_the_optima_and_writes_the_figures(qapp, capsys, tmp_path, monkeypatch):
    """On coarse grids, to be quick."""
    coarse = {MERGE_LIGHT: (0, 10, 5), PRIORITIES: (0.3, 0.7, 0.4), LIGHTS: (25, 45, 20)}
    monkeypatch.setattr(presets, "_RANGES", presets._RANGES | coarse)
    corners = tuple(Axis(a.controls, a.start, a.stop, a.stop) for a in presets.MAPS[0].conditions)
    maps = [preset._replace(conditions=corners, budget=50) for preset in presets.MAPS[:2]]
    monkeypatch.setattr(reproduce, "MAPS", maps)

    assert main(["reproduce", "--full", "--figures", str(tmp_path / "figures")]) == 0
    out = capsys.readouterr().out
    assert numbers(out, "Optima of F = 1 F_E + 1 F_T", "priority, adaptive")[:2] == [0.64, 0.64]
    *_, f_e, _, _, f_t, _, paper_f, f, _ = numbers(out, "Optima of F = 100", "density 80, lights")
    assert (paper_f, f) == (104.69, pytest.approx(100 * f_e + f_t, abs=0.06))
    assert out.count("Optima of") == 5
    pictures = {path.stem: QImage(str(path)) for path in (tmp_path / "figures").glob("*.png")}
    assert len(pictures) == 9 + 6 + 2 + 4  # searches, NOx, and the layers of two maps
    for name, picture in pictures.items():
        assert len({picture.pixel(x, picture.height() // 4) for x in range(760)}) > 2, name


def test_a_folder_that_cannot_be_made_is_refused_before_any_search(qapp, capsys, tmp_path):
    (tmp_path / "taken").touch()
    assert main(["reproduce", "--full", "--figures", str(tmp_path / "taken")]) == 2
    assert "Cannot make the folder" in capsys.readouterr().err
