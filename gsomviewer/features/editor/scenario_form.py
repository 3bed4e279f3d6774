"""The fields that belong to the whole scenario."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

from gsomviewer.features.editor.editing import Editing
from gsomviewer.features.editor.entry_table import EntryRow
from gsomviewer.features.editor.form import SHARE, FieldRange, Form
from gsomviewer.features.editor.optional_tables import ADAPTATION, add_optional_table
from solver import limits
from solver.edits.fields import set_table
from solver.edits.rephasing import has_amber
from solver.edits.signals import set_driving_side
from solver.errors import InputError
from solver.models import FAMILIES
from solver.scenario import Scenario
from solver.scenario.controls import all_controls

SPEED = FieldRange(1, limits.MAX_SPEED_KMH, "km/h", 5)
SATURATION_FLOW = FieldRange(100, 10_000, "veh/h", 50)
_FACTOR = FieldRange(1, 10, step=0.01)
_LOST = FieldRange(0, 60, "s", 0.5)
_WEIGHT = FieldRange(0, 1e9)
_NUMBERS = {
    "simulation": {
        "duration_s": ("Duration", FieldRange(0.001, limits.MAX_SECONDS, "s", 60)),
        "cell_m": ("Cell length", FieldRange(0.01, limits.MAX_METRES, "m", 5)),
    },
    "model": {
        "speed_kmh": ("Speed limit", SPEED),
        "jam_density": ("Jam density", FieldRange(1, 10_000, "veh/km")),
        "free_density": ("Free flow up to", FieldRange(0.01, 10_000, "veh/km")),
        "slow_fraction": ("Slow drivers' speed", SHARE._replace(low=0.01, unit="× limit")),
        "saturation_flow": ("Lane saturation flow", SATURATION_FLOW),
        "near_turn_factor": ("Near turn factor", _FACTOR),
        "far_turn_factor": ("Far turn factor", _FACTOR),
        "start_up_loss_s": ("Start-up loss", _LOST),
        "green_extension_s": ("Green extension", _LOST),
        "diesel_share": ("Diesel share", SHARE),
    },
    "objective": {
        "emission_weight": ("Weight of F_E", _WEIGHT),
        "time_weight": ("Weight of F_T", _WEIGHT),
    },
}


def unused_keys(scenario: Scenario) -> set[str]:
    """The model's keys that mean nothing in this scenario, and so have no field."""
    # A family's own parameters are the fields of its class.
    unused = {k for k in ("free_density", "slow_fraction") if not hasattr(scenario.model.family, k)}
    if not scenario.model.has_saturation_flow:
        unused.add("saturation_flow")
    if not scenario.model.has_street_rules:
        unused |= {"near_turn_factor", "far_turn_factor"}
    if not any(node.signal and has_amber(node.signal.phases) for node in scenario.nodes):
        unused |= {"start_up_loss_s", "green_extension_s"}
    if scenario.model.adaptation is None:
        unused.add("adaptation")
    if scenario.fleet:
        unused.add("diesel_share")
    return unused


class ScenarioForm(Form):
    def __init__(self, editing: Editing) -> None:
        super().__init__(editing)
        self.add_text("Name", *self._own("name"))
        self.add_text("Description", *self._own("description"), long=True)
        sides = {"right": "on the right", "left": "on the left"}
        self.add_choice(
            "Traffic drives",
            sides,
            lambda: editing.scenario.driving_side,
            lambda side: set_driving_side(editing.scenario, side),
        )

        self.add_heading("Simulation")
        self._add_numbers("simulation")
        self.add_optional(
            "Time step",
            FieldRange(1e-6, limits.MAX_SECONDS, "s", 0.1, 6),
            lambda: editing.scenario.step_s,
            partial(self._set, "simulation", "step_s"),
            "automatic",
            lambda: editing.scenario.simulation.step_s is None,
        )

        self.add_heading("Model")
        self.add_choice(
            "Family",
            {kind: "Triangular" if kind == "triangular" else kind.upper() for kind in FAMILIES},
            partial(self._get, "model", "kind"),
            partial(self._set, "model", "kind"),
        )
        self.add_choice(
            "Junction rules",
            {"street": "Streets", "paper": "The paper's"},
            partial(self._get, "model", "junction_rules"),
            partial(self._set, "model", "junction_rules"),
        )
        self._add_numbers("model")
        read, write = (
            partial(self._get, "model", "adaptation"),
            partial(self._set, "model", "adaptation"),
        )
        add_optional_table(self, ADAPTATION, read, write)
        self.add_heading("Objective")
        self._add_numbers("objective")

        self.add_heading("Recorded changes")
        columns = ("Time (s)", "Control", "Value")
        self.add_list("Events", columns, self._events, self._with_events, self._new_event)

    def _own(self, key: str) -> tuple[Any, Any]:
        editing = self.editing
        return (
            lambda: getattr(editing.scenario, key),
            lambda value: editing.scenario.replace(**{key: value}),
        )

    def _add_numbers(self, table: str) -> None:
        hidden = unused_keys(self.editing.scenario)
        for key, (label, span) in _NUMBERS[table].items():
            if key not in hidden:
                read, write = partial(self._get, table, key), partial(self._set, table, key)
                self.add_number(label, span, read, write)

    def _get(self, table: str, key: str) -> Any:
        return getattr(getattr(self.editing.scenario, table), key)

    def _set(self, table: str, key: str, value: Any) -> Scenario:
        return set_table(self.editing.scenario, table, **{key: value})

    def _events(self) -> list[EntryRow]:
        events = self.editing.scenario.events
        return [(event.time_s, *setting) for event in events for setting in event.set.items()]

    def _with_events(self, rows: Sequence[EntryRow]) -> Scenario:
        by_time = groupby(sorted(rows, key=lambda row: row[0]), lambda row: row[0])
        events = [{"time_s": t, "set": {row[1]: row[2] for row in group}} for t, group in by_time]
        return self.editing.scenario.replace(events=events)

    def _new_event(self) -> EntryRow:
        """A row for an event that changes nothing yet, after the others."""
        scenario = self.editing.scenario
        control = next((c for c in all_controls(scenario.network) if not c.is_initial), None)
        if control is None:
            raise InputError("There is nothing to change yet. Draw a road first.")
        last_s = max((event.time_s for event in scenario.events), default=0.0)
        return last_s + 60, control.name, control.value
