"""The detector data that the open scenario replays, shared by the views that show it."""

from typing import TYPE_CHECKING, Self

from PySide6.QtCore import QObject, Signal

from gsomviewer.app.document import Document
from gsomviewer.app.widgets.worker import Worker
from solver.scenario import Scenario

if TYPE_CHECKING:
    from solver.analysis.detectors import Readings
    from solver.fitting.diagram import Diagram
    from solver.fitting.replay import RoadReplay


class MeasuredTraffic(QObject):
    """Holds the measured data, and the simulated readings at the same stations."""

    changed = Signal()  # `replay`, `readings` or `fitted_intervals`

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._replay: RoadReplay | None = None
        self._expected: RoadReplay | None = None
        self.readings: Readings | None = None
        self.fitted_intervals = 0
        self.worker = Worker(self)
        self.worker.done.connect(self._take)
        document.opened.connect(self._follow_opening)
        document.changed.connect(self._run)

    @classmethod
    def of(cls, document: Document) -> Self:
        return document.findChild(cls) or cls(document)

    @property
    def replay(self) -> "RoadReplay | None":
        """The measured data, or None if the scenario no longer matches the measured road."""
        replay = self._replay
        return replay if replay and replay.suits(self._document.shown) else None

    def expect(self, replay: "RoadReplay | None") -> None:
        """Say which data belongs to the next scenario to be opened."""
        self._expected = replay

    def attach(self, replay: "RoadReplay", scenario: Scenario, label: str) -> None:
        """Replace the measured data, and apply the matching scenario as an undoable edit."""
        self._replay, self.readings = replay, None
        if scenario == self._document.scenario:
            self._document.changed.emit()
        else:
            self._document.apply(scenario, label)

    def set_diagram(self, diagram: "Diagram", label: str, gesture: object = None) -> None:
        if replay := self.replay:
            scenario = replay.scenario(diagram, like=self._document.scenario)
            self._document.apply(scenario, label, gesture)

    def set_fitted_intervals(self, count: int) -> None:
        self.fitted_intervals = count
        self.changed.emit()

    def _follow_opening(self) -> None:
        self._replay, self._expected, self.readings = self._expected, None, None

    def _run(self) -> None:
        scenario = self._document.shown
        if self._replay:
            self._replay = self._replay.with_lanes_of(scenario)
        if replay := self.replay:
            self.worker.submit(lambda progress: replay.run(scenario, progress.check))
        else:
            self.worker.cancel()
            self.readings = None
        self.changed.emit()

    def _take(self, readings: "Readings") -> None:
        # An overtaken run may still report, after the stations have changed.
        if (replay := self.replay) and readings.flow.shape == replay.data.flow.shape:
            self.readings = readings
            self.changed.emit()
