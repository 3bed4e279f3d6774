"""The baseline at the player's time, worked out only while a view shows it."""

from PySide6.QtCore import QObject, Signal

from gsomviewer.app.playback.player import Moment, Player
from gsomviewer.app.playback.replay import CHECKPOINT_BUDGET_BYTES, Replay
from gsomviewer.app.widgets.view import View
from gsomviewer.app.widgets.worker import Worker
from solver.progress import ProgressToken

# The second map and two diagrams may each hold a replay.
_BUDGET_BYTES = CHECKPOINT_BUDGET_BYTES // 8


class BaselineMoments(QObject):
    """Keeps the baseline's frame at the player's time, for one view.

    A baseline that is shorter than the present run stays at its end.
    """

    changed = Signal()

    def __init__(self, view: View, player: Player) -> None:
        super().__init__(view)
        self.moment: Moment | None = None
        self._player = player
        self._replay: Replay | None = None
        self._worker = Worker(self)
        self._worker.done.connect(self._take)
        view.follow(self._request, player.time_changed, player.baseline_changed)

    def _request(self) -> None:
        baseline = self._player.baseline
        if self._replay and not (baseline and baseline.scenario is self._replay.scenario):
            self._replay = None
            self._worker.cancel()
            self._take(None)
        if baseline is None:
            return
        if self._replay is None:
            self._replay = Replay(baseline.scenario, None, _BUDGET_BYTES)
        replay = self._replay
        time_s = min(self._player.time_s, baseline.scenario.simulation.duration_s)

        def find_moment(progress: ProgressToken) -> Moment:
            return Moment(replay.scenario, replay.frame_at(time_s, progress.check))

        self._worker.submit(find_moment)

    def _take(self, moment: Moment | None) -> None:
        self.moment = moment
        self.changed.emit()
