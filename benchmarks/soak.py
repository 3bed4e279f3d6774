"""Random use of the real window: `python -m benchmarks.soak [MINUTES [SEED]]`."""

import gc
import random
import statistics
import sys
import time
import traceback
from collections import Counter

import psutil
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFileDialog,
    QMenu,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

import gsomviewer
from benchmarks.report import report
from benchmarks.window import run_for, started_window
from gsomviewer.panels.timeline import Timeline
from gsomviewer.shell import Shell
from gsomviewer.ui.cycle_bar import CycleBar

_GESTURE_MS = 60
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_CLICKABLE = (QAbstractButton, QAbstractSlider, QComboBox, QTabBar, CycleBar, Timeline)


class Monkey:
    """It types only into number fields and cancels file dialogs, so it reaches no host or file."""

    def __init__(self, window: Shell, seed: int) -> None:
        self._window, self._chance = window, random.Random(seed)
        self.is_running = True
        self.done: Counter[str] = Counter()
        self.longest_gap_s, self._acted_at = 0.0, time.monotonic()

    def act(self) -> None:
        now, window = time.monotonic(), self._window
        self.longest_gap_s, self._acted_at = max(self.longest_gap_s, now - self._acted_at), now
        modal = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        if self.is_running or modal:
            QTimer.singleShot(_GESTURE_MS, self.act)  # first, since a gesture may open a dialog
        dialogs = [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()]
        if modal and (isinstance(modal, QFileDialog) or self._maybe(0.1) or not self.is_running):
            modal.close()
        elif isinstance(modal, QMenu):
            self._use_menu(modal.actions())
            modal.close()
        elif modal or (dialogs and self._maybe(0.4)):
            self._use_widget_of(modal or self._chance.choice(dialogs))
        elif self._maybe(0.2):
            self._use_menu(window.menuBar().actions())
        elif self._maybe(0.5):
            self._use_mouse(window.map)
        else:
            self._use_widget_of(window)

    def _maybe(self, chance: float) -> bool:
        return self._chance.random() < chance

    def _use_menu(self, actions: list[QAction]) -> None:
        usable = [a for a in actions if a.isEnabled() and a.isVisible() and not a.isSeparator()]
        action = self._chance.choice(usable) if usable else None
        if action and (menu := action.menu()):
            menu.aboutToShow.emit()
            self._use_menu(menu.actions())
        elif action and action.text() != "&Quit":
            self.done["menu entries"] += 1
            action.trigger()

    def _use_widget_of(self, parent: QWidget) -> None:
        kinds = (*_CLICKABLE, QAbstractScrollArea, QDoubleSpinBox)
        widgets = [
            w for w in parent.findChildren(QWidget) if isinstance(w, kinds) and w.isVisible()
        ]
        widget = self._chance.choice([w for w in widgets if w.isEnabled()] or [parent])
        if isinstance(widget, QDoubleSpinBox):
            self.done["numbers typed"] += 1
            widget.selectAll()
            QTest.keyClicks(widget, self._chance.choice(["0", "1", "0,5", "7", "40", "300"]))
            QTest.keyClick(widget, Qt.Key.Key_Enter)
        else:
            self._use_mouse(
                widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
            )

    def _use_mouse(self, widget: QWidget) -> None:
        def anywhere() -> QPoint:
            return QPoint(
                *(self._chance.randrange(max(side, 1)) for side in widget.size().toTuple())
            )

        self.done["clicks and drags"] += 1
        at = anywhere()
        QTest.mousePress(widget, _LEFT, _PLAIN, at)
        for _ in range(self._chance.choice([0, 0, 3])):
            if isValid(widget):
                QTest.mouseMove(widget, at := anywhere())
        if isValid(widget):
            QTest.mouseRelease(widget, _LEFT, _PLAIN, at)


def main(minutes: float = 20.0, seed: float = 0) -> None:
    errors: Counter[str] = Counter()

    def note_error(kind: type, error: BaseException, trace: object) -> None:
        errors["".join(traceback.format_exception(error))] += 1

    sys.excepthook = note_error
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    window = started_window(gsomviewer.load("roundabout"))
    _collector = GarbageCollector(interval=0.5)
    monkey, process, memory_mb = Monkey(window, int(seed)), psutil.Process(), []

    def sample() -> None:
        gc.collect()
        memory_mb.append(process.memory_info().rss / 1e6)
        monkey.is_running = len(memory_mb) < 40

    sampler = QTimer(interval=round(1500 * minutes))
    sampler.timeout.connect(sample)
    sampler.start()
    monkey.act()
    while monkey.is_running:
        run_for(0.5)

    print(
        f"A soak of {minutes:g} minutes:", ", ".join(f"{n:,} {w}" for w, n in monkey.done.items())
    )
    report("unexpected errors", errors.total(), "", most=0)
    report("the longest wait for the window", monkey.longest_gap_s, "s")
    for quarter in range(4):
        median_mb = statistics.median(memory_mb[10 * quarter : 10 * quarter + 10])
        report(f"memory in quarter {quarter + 1}", median_mb, "MB")
    print(*errors, sep="\n", flush=True)
    window.document.undo_stack.setClean()
    window.close()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
