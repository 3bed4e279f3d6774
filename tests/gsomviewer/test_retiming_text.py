from gsomviewer.retiming_text import figure_tables
from solver.retiming.results import Comparison, Retiming
from solver.retiming.trials import TrialOutcome
from tests.support.arterials import arterial


def test_less_delay_and_more_arrivals_are_better_and_more_nox_is_worse():
    figures = Comparison(
        TrialOutcome(10, 200, 50_000, 1000, 900), TrialOutcome(8, 210, 49_900, 1000, 990)
    )
    scenario = arterial()
    retiming = Retiming(scenario, scenario, "delay_hours", True, "", figures, figures, figures, ())
    assert figure_tables(retiming)["As in the report"] == [
        ("Delay per vehicle, s", "36.0", "28.8", "−20.0 %", True, True),
        ("NOx, g", "200.0", "210.0", "+5.0 %", False, True),
        ("CO₂, kg", "50.0", "49.9", "−0.2 %", True, False),
        ("Arrived", "900", "990", "+10.0 %", True, True),
    ]
