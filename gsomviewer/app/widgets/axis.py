"""A plot's axis that stays legible when it is short."""

import math
import re
from itertools import pairwise

import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF, QTextDocumentFragment

# A title may reach this far beyond each end of its axis, in lines of its type.
_OVERHANG_LINES = 0.6


class PlotAxis(pg.AxisItem):
    """An axis whose title shortens, and whose numbers thin out, where they would overprint."""

    _shown_title: str | None = None

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, maxTextLevel=1)

    def labelString(self) -> str:
        self._shown_title = self._fitting_title()
        return f"<span style='color:{self.labelStyle.get('color')}'>{self._shown_title}</span>"

    def resizeEvent(self, ev: object = None) -> None:
        if self.label is not None and self._shown_title != self._fitting_title():
            self.label.setHtml(self.labelString())
        super().resizeEvent(ev)

    def generateDrawSpecs(self, p: object) -> tuple | None:
        """Keep every second number, or every third and so on, until they stand apart."""
        specs = super().generateDrawSpecs(p)
        if specs is None or self.orientation != "bottom":
            return specs
        line, ticks, numbers = specs
        numbers = sorted(numbers, key=lambda number: number[0].x())
        gap_px = QFontMetricsF(self.label.font()).horizontalAdvance("0")
        boxes = [box for box, *_ in numbers]
        steps = (
            (max(a.width(), b.width()) + gap_px) / max(b.center().x() - a.center().x(), 1)
            for a, b in pairwise(boxes)
        )
        step = math.ceil(max(steps, default=1))
        # Counted from zero, whose own number is left out where it has no room.
        first = 0 if not numbers or numbers[0][2] == "0" else min(step, len(numbers)) - 1
        return line, ticks, numbers[first::step]

    def _fitting_title(self) -> str:
        """The whole title, or else one with a shorter unit, no unit, or only its first word."""
        metrics = QFontMetricsF(self.label.font())
        length_px = self.size().width() if self.orientation == "bottom" else self.size().height()
        room_px = length_px + 2 * _OVERHANG_LINES * metrics.height()
        title = self.labelText
        bare = re.sub(r" \([^()]*\)", "", title)
        for each in (title, title.replace(" per lane)", ")"), bare):
            text = QTextDocumentFragment.fromHtml(each).toPlainText()
            if metrics.horizontalAdvance(text) <= room_px:
                return each
        return bare if "<" in bare else bare.partition(" ")[0]
