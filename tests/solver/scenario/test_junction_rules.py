import pytest

from solver.edits import templates
from solver.edits.fields import set_table
from solver.edits.signals import add_signals, remove_signal
from solver.network.movements import Movement, Turn, all_movements, turn_of, turning_factor
from solver.scenario.file import parse_scenario, scenario_text

_SIMULATION = "[simulation]\nduration_s = 60\ncell_m = 50\n"


def near_turn(network) -> Movement:
    movements = [m for node in network.nodes.values() for m in all_movements(network, node)]
    return next(movement for movement in movements if turn_of(network, movement) is Turn.NEAR)


@pytest.mark.parametrize(
    ("kind", "rules"),
    [("cgarz", "paper"), ("arz", "paper"), ("lwr", "paper"), ("triangular", "street")],
)
def test_an_older_file_keeps_the_rules_that_its_family_gave_it(kind, rules):
    scenario = parse_scenario(f'format = 2\n[model]\nkind = "{kind}"\n{_SIMULATION}')
    assert scenario.model.junction_rules == rules


@pytest.mark.parametrize("kind", ["cgarz", "triangular"])
@pytest.mark.parametrize(("rules", "factor", "amber_s"), [("street", 1.18, 3), ("paper", 1, 0)])
def test_any_family_goes_with_either_set_of_rules(kind, rules, factor, amber_s):
    scenario = set_table(templates.crossroads(), "model", junction_rules=rules)
    scenario = parse_scenario(scenario_text(set_table(scenario, "model", kind=kind)))
    turn = near_turn(scenario.network)
    assert turning_factor(scenario.network, turn) == factor

    node_id = scenario.network.roads[turn.road].end
    scenario = add_signals(remove_signal(scenario, node_id), [node_id])
    assert scenario.network.nodes[node_id].signal.phases[0].amber_s == amber_s
