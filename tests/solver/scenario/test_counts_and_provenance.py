"""Counts and provenance in the scenario file, and what older files say of them in prose."""

import pytest

from solver.errors import InputError
from solver.scenario.file import parse_scenario, scenario_text
from solver.schema import Provenance, Survey

NETWORK = """
simulation = { duration_s = 60, cell_m = 50 }
nodes = [{ id = "A", at = [0, 0] }, { id = "B", at = [200, 0] }, { id = "C", at = [400, 0] }]
roads = [{ id = "in", from = "A", to = "B" }, { id = "out", from = "B", to = "C" }]
"""
OSM = {"credit": "© OpenStreetMap contributors", "licence": "ODbL"}


def described(version, description):
    return parse_scenario(f'format = {version}\ndescription = """{description}"""\n{NETWORK}')


def test_counts_with_gaps_are_saved_and_read_back_alike():
    values = ["nan", *(str(100.25 + number) for number in range(95))]
    times_s = list(range(0, 86_401, 900))
    flows = f'[{{ road = "in", onto = "out", veh_h = [{", ".join(values)}] }}]'
    scenario = parse_scenario(f"{NETWORK}[[counts]]\ntimes_s = {times_s}\nflows = {flows}")
    assert scenario.counts[0].flows[0].veh_h[:2] == (None, 100.25)
    text = scenario_text(scenario)
    assert parse_scenario(text) == scenario
    assert "veh_h = [nan, 100.25, 101.25," in text


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ('flows = [{ road = "inn", veh_h = [1] }]', r'flows\[1\].road: there is no road "inn"'),
        ('flows = [{ road = "in", onto = "x", veh_h = [1] }]', 'onto: there is no road "x"'),
        ('flows = [{ road = "in", veh_h = [1, 2] }]', "each interval of times_s: 1, not 2"),
        ('flows = [{ road = "in", veh_h = [-1] }]', r"veh_h\[1\] must be greater"),
        ('flows = [{ road = "in", veh_h = [inf] }]', "must be a finite number"),
        ('flows = [{ road = "in", veh_h = 5 }]', "veh_h must be a list"),
        ('flows = [{ road = "in" }]', "either veh_h or proportions"),
        ('flows = [{ road = "in", proportions = [1] }]', "only turns have proportions"),
        ('flows = [{ road = "in", veh_h = [1] }, { road = "in", veh_h = [2] }]', "same traffic"),
        ("times_s = [0, 60, 60]", "60 s follows 60 s"),
        ("times_s = [0]", "the end of the last interval"),
    ],
)
def test_a_wrong_count_is_refused_with_its_place(table, complaint):
    with pytest.raises(InputError, match=rf"counts\[1\].*{complaint}"):
        parse_scenario(f"{NETWORK}[[counts]]\n{table}")


@pytest.mark.parametrize(
    ("last_line", "expected"),
    [
        ("Data: © OpenStreetMap contributors, under the ODbL.", {"kind": "openstreetmap", **OSM}),
        (
            "Data: the SUMO network a.net.xml, under its own licence. "
            "Made from OpenStreetMap: © OpenStreetMap contributors, ODbL.",
            {"kind": "sumo", "file": "a.net.xml", **OSM},
        ),
        ("Data: the GMNS network Lima, under its own licence.", {"kind": "gmns", "file": "Lima"}),
        ("Data: the Synchro network SR, under its own licence.", {"kind": "utdf", "file": "SR"}),
    ],
)
def test_an_older_file_gets_its_provenance_from_its_imports_report(last_line, expected):
    description = f"Result\n• Roads: 2.\n\n{last_line}"
    scenario = described(2, description)
    assert (scenario.provenance, scenario.description) == ((Provenance(**expected),), description)
    edited = parse_scenario(scenario_text(scenario.replace(description="")))
    assert edited.provenance == scenario.provenance
    assert described(3, description).provenance == ()


def test_an_older_files_counts_become_surveys_without_values():
    description = "Counts, 23:30–00:30\n• A: 1,240 vehicles enter.\n\nCounts\n• B: turning shares."
    scenario = described(2, description)
    assert scenario.counts == (Survey(clock_s=84_600, times_s=(0, 3600)), Survey())
    assert scenario.description == description
    assert parse_scenario(scenario_text(scenario)) == scenario
    assert described(3, description).counts == ()
    plain = described(2, "Counts\nare to follow. Drawn without OpenStreetMap.")
    assert (plain.counts, plain.provenance) == ((), ())
