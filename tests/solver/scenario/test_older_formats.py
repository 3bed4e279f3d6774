import pytest

from solver.scenario.file import parse_scenario
from solver.scenario.older_formats import without_counts_at

_TEXT = 'description = "© OpenStreetMap contributors"\n[simulation]\nduration_s = 9\ncell_m = 9\n'


@pytest.mark.parametrize(("first_line", "count"), [("format = 2", 1), ("", 1), ("format = 3", 0)])
def test_only_a_file_that_may_be_older_takes_its_credit_from_its_description(first_line, count):
    assert len(parse_scenario(f"{first_line}\n{_TEXT}").provenance) == count


def test_counting_a_node_again_removes_only_its_old_lines():
    old = (
        "Mine.\n\nCounts, 07:00–07:30\n• south: 200 vehicles enter.\n• J: turning shares.\n\nMore."
    )
    assert without_counts_at(old, ["south"]) == old.replace("• south: 200 vehicles enter.\n", "")
    assert without_counts_at(old, ["south", "J"]) == "Mine.\n\nMore."
