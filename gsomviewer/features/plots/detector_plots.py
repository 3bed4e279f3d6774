"""What the scenario's detectors measure, interval by interval."""

import numpy as np

from gsomviewer.app.document import Document
from gsomviewer.app.playback.player import Player
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.plot import PlotView, round_ceiling
from gsomviewer.app.widgets.text import ElidedLabel, plain_label
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.app.widgets.view import ExportTable
from gsomviewer.app.widgets.worker import Worker
from gsomviewer.features.plots.marks import Marks
from gsomviewer.features.plots.time_cursor import TimeCursor
from solver.analysis.detectors import (
    COLUMNS,
    Detector,
    Readings,
    detectors_of,
    intervals_to_offer_s,
    read_detectors,
    usual_interval_s,
)
from solver.text import span_text

_LABELS = {"flow": "Flow (veh/h)", "speed": "Speed (km/h)", "occupancy": "Occupancy (%)"}
_MAX_DRAWN = 5
_TWO_ROWS_PX = 220


class DetectorPlots(PlotView):
    """Plots the selected roads' detectors, or else all, over time and as flow against occupancy."""

    def __init__(self, document: Document, player: Player) -> None:
        super().__init__()
        self._document = document
        self.readings: Readings | None = None
        self.worker = Worker(self)
        self._asked: object = None
        self._chosen_s = 0.0
        self.interval = Choice({})
        self.interval.setAccessibleName("Interval")
        self.caption = ElidedLabel(role="muted")
        self.header.setSpacing(8)
        self.header.addWidget(plain_label("Every", "muted"))
        self.header.addWidget(self.interval)
        self.header.addWidget(self.caption, 1)

        figure, marks, series = self.figure, Marks(self), range(_MAX_DRAWN)
        self.plots = {key: figure.add_plot("", label) for key, label in _LABELS.items()}
        self.curves = {
            key: [figure.add_curve(plot, colour) for colour in series]
            for key, plot in self.plots.items()
        }
        self._scatter = figure.add_plot(_LABELS["occupancy"], _LABELS["flow"])
        self.dots = [marks.dots(self._scatter, colour, 7) for colour in series]
        key = figure.addViewBox(enableMouse=False, enableMenu=False)
        self._key, self._names = (
            key,
            [marks.words(key, "", colour, (0, -colour)) for colour in series],
        )
        for name in self._names:
            name.setParentItem(key)
        self._is_low: bool | None = None
        self._tops = dict.fromkeys(_LABELS, 0.0)
        self.time_cursor = TimeCursor(self, player, list(self.plots.values()))
        self.interval.chosen.connect(self._choose_interval)
        self.worker.done.connect(self._show)
        self.figure.sigDeviceRangeChanged.connect(self._arrange)
        appearance().changed.connect(self._fit_key)
        self.follow(self._request, document.changed, document.selection_changed)

    def table(self) -> ExportTable | None:
        return ExportTable(COLUMNS, self.readings.rows()) if self.readings else None

    def _arrange(self) -> None:
        """Two rows of two plots, or where there is no height for that, one row over time."""
        is_low = self.figure.height() < _TWO_ROWS_PX * appearance().text_scale
        if is_low == self._is_low:
            return
        self._is_low, grid, columns = is_low, self.figure.ci, 3 if is_low else 2
        grid.clear()
        for place, plot in enumerate([*self.plots.values(), *([] if is_low else [self._scatter])]):
            grid.addItem(plot, *divmod(place, columns))
        grid.addItem(self._key, 0, columns, rowspan=1 if is_low else 2)

    def _fit_key(self) -> None:
        self._key.setFixedWidth(max(name.textItem.boundingRect().width() for name in self._names))

    def _choose_interval(self, interval_s: float) -> None:
        self._chosen_s = interval_s
        self._request()

    def _request(self) -> None:
        scenario, selected = self._document.shown, self._document.selection.roads
        every = detectors_of(scenario)
        detectors = [each for each in every if each.road in selected] or every
        offered = intervals_to_offer_s(scenario)
        interval_s = self._chosen_s if self._chosen_s in offered else usual_interval_s(scenario)
        self.interval.set_options({each: span_text(each) for each in offered})
        self.interval.show_value(interval_s)
        if detectors and self._asked != (asked := (scenario, detectors, interval_s)):
            self._asked = asked
            self.worker.submit(
                lambda progress: read_detectors(
                    scenario, detectors, interval_s, None, progress.check
                )
            )

    def _show(self, readings: Readings) -> None:
        self.readings, count = readings, len(readings.detectors)
        drawn = np.linspace(0, count - 1, min(count, _MAX_DRAWN)).round().astype(int)
        self.time_cursor.show_span(0.0, readings.edges_s[-1])
        times = (readings.edges_s[1:] + readings.edges_s[:-1]) / 2 / self.time_cursor.unit_s
        flow, occupancy = readings.flow, readings.occupancy_percent
        values = {"flow": flow, "speed": readings.seen_speed_kmh, "occupancy": occupancy}
        for item in (*self.dots, *(curve for each in self.curves.values() for curve in each)):
            item.setData([], [])
        for key, plot in self.plots.items():
            for curve, column in zip(self.curves[key], drawn, strict=False):
                curve.setData(times, values[key][:, column], connect="finite")
            self._tops[key] = round_ceiling(np.nanmax(values[key], initial=0.0), self._tops[key])
            plot.setYRange(0, self._tops[key], padding=0.02)
        for dots, column in zip(self.dots, drawn, strict=False):
            dots.setData(occupancy[:, column], flow[:, column])
        tops = self._tops
        self._scatter.setRange(
            xRange=(0, tops["occupancy"]), yRange=(0, tops["flow"]), padding=0.02
        )
        self._show_key([readings.detectors[column] for column in drawn], count)

    def _show_key(self, drawn: list[Detector], count: int) -> None:
        roads, network = {each.road for each in drawn}, self._document.shown.network
        texts = []
        for road_id, at_m in drawn:
            text = f"{at_m:,.0f} m"
            texts.append(f"{road_id[:12]}, {text}" if len(roads) > 1 else text)
        for name, text in zip(self._names, texts + [""] * _MAX_DRAWN, strict=False):
            name.setText(text)
        self._fit_key()
        road = network.roads.get(drawn[0].road) if len(roads) == 1 else None
        place = f" on {road.label}" if road else ""
        caption = f"Simulated detectors{place}."
        if count > len(drawn):
            caption += f" {len(drawn)} of {count} are drawn, and the CSV has all."
        self.caption.show_text(caption, "")
