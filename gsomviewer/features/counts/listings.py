"""The pages that show what counts set, how they balance, and how well the run matches them."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from gsomviewer.app.widgets.plot import PlotGrid, round_ceiling, series_pen, time_axis
from gsomviewer.app.widgets.text import as_rich_text, plain_label, set_role
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.app.widgets.view import ExportTable
from gsomviewer.formats.counts import Reading
from gsomviewer.formats.counts.balancing import DIFFERENCE_HEADINGS
from gsomviewer.formats.counts.comparison import (
    COMPARISON_HEADINGS,
    GOOD_GEH,
    POOR_GEH,
    ComparedFlow,
    summary,
)
from gsomviewer.formats.counts.names import road_text
from solver.scenario import Scenario
from solver.schema.quantities import entries, peak

_MAX_CURVES = 12
_SWATCH_PX = 10
_SHORT_COLUMN_PX = 64
_BALANCE = "In veh/h, what reaches each approach from upstream beside what was counted on it. "
_ADDED = "The difference is added as trips that start or end on that road."
_LEFT = "The difference is left, so the run will not match these counts."
_GEH = (
    "Flows are in veh/h over the counted period. A GEH below 5 is a good match, and above 10 a "
    "poor one. The list follows every change to the scenario."
)


class CountsListing(QTreeWidget):
    """Rows of text. After the first `texts` columns come numbers."""

    def __init__(self, headings: Sequence[str], texts: int) -> None:
        super().__init__()
        self._texts = texts
        self.setHeaderLabels(headings)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        header, modes = self.header(), self.header().ResizeMode
        header.setStretchLastSection(False)
        for column in range(len(headings)):
            self.headerItem().setTextAlignment(column, self._alignment(column))
            header.setSectionResizeMode(
                column, modes.Stretch if column < texts else modes.ResizeToContents
            )
        if texts > 1:  # a node's id, before the longer names of roads
            header.setSectionResizeMode(0, modes.Interactive)

    def fill(self, rows: Iterable[Sequence[str]]) -> list[QTreeWidgetItem]:
        items = [QTreeWidgetItem(row) for row in rows]
        for item in items:
            for column in range(self.columnCount()):
                item.setTextAlignment(column, self._alignment(column))
                if column < self._texts:
                    item.setToolTip(column, as_rich_text(item.text(column)))
        self.clear()
        self.addTopLevelItems(items)
        if self._texts > 1:
            self.resizeColumnToContents(0)
            self.setColumnWidth(0, min(self.columnWidth(0), _SHORT_COLUMN_PX))
        return items

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if column < self._texts else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class InflowPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.listing = CountsListing(("Source", "Vehicles", "Peak (veh/h)"), texts=1)
        figure = PlotGrid()
        self._plot = figure.add_plot("", "Inflow (veh/h)")
        _stack(self, {figure: 3, self.listing: 2})

    def show_reading(self, reading: Reading) -> None:
        schedules, duration_s = reading.changes.inflows, reading.changes.duration_s
        label, unit_s = time_axis(duration_s)
        self._plot.clear()
        self._plot.setLabel("bottom", label)
        top = round_ceiling(max(map(peak, schedules.values()), default=0.0))
        self._plot.setRange(xRange=(0, duration_s / unit_s), yRange=(0, top), padding=0.02)
        rows = []
        for series, (node_id, schedule) in enumerate(schedules.items()):
            starts_s, flows = np.array(entries(schedule)).T
            edges_s = np.minimum([*starts_s, duration_s], duration_s)
            rows.append((node_id, f"{np.diff(edges_s) @ flows / 3600:,.0f}", f"{flows.max():,.0f}"))
            if series < _MAX_CURVES:
                self._plot.plot(edges_s / unit_s, flows, stepMode="center", pen=series_pen(series))
        for series, item in enumerate(self.listing.fill(rows)[:_MAX_CURVES]):
            item.setIcon(0, _swatch(series_pen(series).color()))


class SharePage(CountsListing):
    def __init__(self) -> None:
        super().__init__(("At", "From", "To", "Share now", "Counted"), texts=3)

    def show_reading(self, reading: Reading, before: Scenario) -> None:
        self.fill(_share_rows(reading, before))


class BalancePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._caption = plain_label("", "muted", wrap=True)
        self.listing = CountsListing(DIFFERENCE_HEADINGS, texts=2)
        _stack(self, {self._caption: 0, self.listing: 1})

    def show_reading(self, reading: Reading) -> None:
        self._caption.setText(_BALANCE + (_ADDED if reading.changes.is_balanced else _LEFT))
        self.listing.fill(difference.texts() for difference in reading.differences)


class ComparisonPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._flows: list[ComparedFlow] = []
        self.summary = plain_label(wrap=True)
        self.listing = CountsListing(COMPARISON_HEADINGS, texts=2)
        _stack(self, {self.summary: 0, self.listing: 1, plain_label(_GEH, "muted", wrap=True): 0})
        appearance().changed.connect(self._fill)

    def show_waiting(self) -> None:
        self._flows = []
        self._fill()
        self.summary.setText("Simulating…")
        set_role(self.summary, "muted")

    def show_flows(self, flows: list[ComparedFlow], reading: Reading) -> None:
        self._flows = flows
        self._fill()
        self.summary.setText(summary(flows, reading.flows))
        set_role(self.summary, "good" if all(f.geh < GOOD_GEH for f in flows) else "warning")

    def table(self) -> ExportTable:
        header = ("node", "road", "onto", "counted_veh_h", "simulated_veh_h", "geh")
        rows = [(f.node, f.road, f.onto, f.counted, f.simulated, f.geh) for f in self._flows]
        return ExportTable(header, rows)

    def _fill(self) -> None:
        theme, scrolled = appearance().theme, self.listing.verticalScrollBar().value()
        items = self.listing.fill(flow.texts() for flow in self._flows)
        for flow, item in zip(self._flows, items, strict=True):
            colour = theme.warning
            if flow.geh < GOOD_GEH:
                colour = theme.good
            elif flow.geh > POOR_GEH:
                colour = theme.bad
            item.setForeground(len(COMPARISON_HEADINGS) - 1, QColor(colour))
        self.listing.doItemsLayout()
        self.listing.verticalScrollBar().setValue(scrolled)


def _share_rows(reading: Reading, before: Scenario) -> Iterator[Sequence[str]]:
    network = before.network
    for road_id, flows in reading.changes.turning.items():
        road, total = network.roads[road_id], sum(flows.values())
        for onto_id, share in network.shares(network.nodes[road.end], road).items():
            if flows[onto_id] or share:
                texts = road.end, road_text(road), road_text(network.roads[onto_id])
                yield *texts, f"{100 * share:.1f} %", f"{100 * flows[onto_id] / total:.1f} %"


def _stack(page: QWidget, stretches: dict[QWidget, int]) -> None:
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 4, 0, 4)
    for widget, stretch in stretches.items():
        layout.addWidget(widget, stretch)


def _swatch(colour: QColor) -> QPixmap:
    swatch = QPixmap(_SWATCH_PX, _SWATCH_PX)
    swatch.fill(colour)
    return swatch
