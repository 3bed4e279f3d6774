"""The objective and its weights. Changing them ranks the runs again."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from gsomviewer.app.panels.totals import has_objective
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.number_field import NumberField
from gsomviewer.app.widgets.text import plain_label
from solver.scenario import Scenario
from solver.schema import Objective
from solver.search import Goal
from solver.simulation.measures import measures_of

PAPER_MEASURES = ("F_E", "F_T", "F")
_OBJECTIVES = {
    "F": "F, emissions and time",
    "F_E": "F_E, emissions",
    "F_T": "F_T, travel time",
    "nox_g": "NOx in grams",
    "co2_g": "CO₂ in grams",
    "pm_g": "Particles in grams",
    "fuel_g": "Fuel in grams",
    "delay_hours": "Delay in hours",
    "stops": "Stops",
}


class GoalBar(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.objective = Choice(_OBJECTIVES)
        self.emission_weight, self.time_weight = NumberField(0, 1e9), NumberField(0, 1e9)
        self.emission_weight.setAccessibleName("Weight of F_E")
        self.time_weight.setAccessibleName("Weight of F_T")
        self._has_objective = True
        self._formula = (
            plain_label("F ="),
            self.emission_weight,
            plain_label("× F_E +"),
            self.time_weight,
            plain_label("× F_T"),
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(plain_label("Minimise"))
        layout.addWidget(self.objective)
        layout.addStretch()
        for widget in self._formula:
            layout.addWidget(widget)
        self.changed.connect(self._show_formula)
        self.objective.chosen.connect(self.changed)
        self.emission_weight.valueChanged.connect(self.changed)
        self.time_weight.valueChanged.connect(self.changed)

    @property
    def goal(self) -> Goal:
        weights = Objective(
            emission_weight=self.emission_weight.value(), time_weight=self.time_weight.value()
        )
        return Goal(self.objective.value, weights)

    @property
    def shows_f(self) -> bool:
        """Whether F and its terms mean something for the scenario, or have been asked for."""
        return self._has_objective or self.objective.value in PAPER_MEASURES

    def list_objectives(self, scenario: Scenario) -> None:
        """Offer the objectives that this scenario's emission model gives."""
        self._has_objective = has_objective(scenario)
        self._show_formula()
        offered = {key: text for key, text in _OBJECTIVES.items() if key in measures_of(scenario)}
        if len(offered) != self.objective.count():
            chosen = self.objective.value
            self.objective.set_options(offered)
            self.objective.show_value(chosen if chosen in offered else "nox_g")
            self.changed.emit()

    def show_goal(self, goal: Goal) -> None:
        self.objective.show_value(goal.objective)
        self.emission_weight.show_value(goal.weights.emission_weight)
        self.time_weight.show_value(goal.weights.time_weight)
        self.changed.emit()

    def _show_formula(self) -> None:
        for widget in self._formula:
            widget.setVisible(self.shows_f)
