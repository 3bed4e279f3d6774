"""The control panel's card for a scenario's fleet."""

from functools import partial

from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from gsomviewer.app.document import Document
from gsomviewer.app.panels import wording
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.slider import SliderRow
from gsomviewer.app.widgets.text import as_rich_text, plain_label, set_role
from solver.emissions import POLLUTANTS
from solver.scenario.controls import Control, controls_of
from solver.schema.fleet import PRESETS


class FleetCard(QFrame):
    """The preset, the pollutant to show, and a slider for each group. Hidden without a fleet."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.preset, self.pollutant = Choice({}), Choice(POLLUTANTS)
        self.rows: dict[str, SliderRow] = {}
        self.preset.setAccessibleName("Fleet")
        self.pollutant.setAccessibleName("Pollutant")
        self.pollutant.setToolTip("What the map, the plots and the table show")
        self.preset.chosen.connect(self._choose_preset)
        self.pollutant.chosen.connect(document.show_pollutant)
        document.pollutant_changed.connect(self.refresh)

        heading = QHBoxLayout()
        heading.addWidget(plain_label("Fleet", "strong"))
        heading.addWidget(self.preset, 1)
        heading.addWidget(self.pollutant)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(9, 5, 7, 6)
        self._layout.setSpacing(2)
        self._layout.addLayout(heading)
        set_role(self, "card")

    def refresh(self) -> None:
        scenario = self._document.shown
        fleet = scenario.fleet if scenario.roads else None
        self.setVisible(fleet is not None)
        if fleet is None:
            return
        self.preset.set_options({key: wording.FLEETS[key] for key in (*PRESETS, fleet.preset)})
        self.preset.show_value(fleet.preset)
        shares = (f"{name}: {share * 100:.3g} %" for name, share in fleet.mix().items())
        self.preset.setToolTip(as_rich_text("\n".join(shares)))
        self.pollutant.show_value(self._document.pollutant)
        for control in controls_of(scenario.network, fleet):
            if control.key not in self.rows:
                self._add_row(control)
            self.rows[control.key].show_value(control.value)

    def _add_row(self, control: Control) -> None:
        label = wording.label(self._document.shown.network, control)
        row = SliderRow(label, "", control.allowed, control.usual, control.step)
        row.setToolTip(as_rich_text(f"{control.name}: {control.meaning}"))
        row.edited.connect(partial(self._edit, control.name))
        self.rows[control.key] = row
        self._layout.addWidget(row)

    def _choose_preset(self, preset: str | None) -> None:
        if preset:
            self._document.set_fleet(preset)

    def _edit(self, name: str, share: float, gesture: object) -> None:
        self._document.set_controls({name: share}, gesture)
