"""Nodes, names and arrows of direction. Those that would collide are left out."""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from gsomviewer.app.document import Selection
from gsomviewer.app.map.camera import Points, as_complex, as_point
from gsomviewer.app.map.markers import paint_dots
from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.widgets.theme import LIGHT, Theme, appearance, translucent
from solver.scenario import Scenario

_GRID_PX = 12
_MAX_LABELS = 70
_SHORTEST_LABELLED_PX = 70
_SHORTEST_STREET_PX = 500
_LONGEST_LABEL_PX = 170
_CROWDED_PX = 32
_NARROWEST_WITH_NODES_PX = 4.0
_COMPASS = np.exp(0.25j * np.pi * np.array([-1, -3, 1, 3, -2, 2, 0, 4]))


class Labels:
    """Paints one view's names, remembering the room that each has taken."""

    def __init__(
        self, painter: QPainter, scenario: Scenario, projection: Projection, theme: Theme
    ) -> None:
        self._painter, self._scenario, self._theme = painter, scenario, theme
        self._projection = projection
        self._seen = np.flatnonzero(projection.camera.sees(projection.nodes))
        self._lamps, self._lamp_px = projection.nodes[:0], 0.0
        self._taken: set[tuple[int, int]] = set()

    def reserve(self, box: QRectF) -> None:
        """Keep names out of a box."""
        self._taken |= _squares(box)

    def paint_names(self, selection: Selection, lamps: Points, lamp_px: float) -> None:
        """Name the selection, then signals and other nodes if few are in view, then long roads.

        Names keep clear of the `lamps`, whose radius is `lamp_px`.
        """
        projection = self._projection
        self._lamps, self._lamp_px = lamps, lamp_px
        nodes = self._chosen_nodes(selection)[:_MAX_LABELS]
        roads = [
            projection.centre_lines.mesh.road_index[id] for id in selection.roads[:_MAX_LABELS]
        ]
        self._name_nodes(nodes)
        self._name_roads(np.array(roads, np.int64), by_id=True)
        self._name_nodes(index for index in self._nodes_worth_naming() if index not in nodes)
        # Among many nodes, ids would only be clutter.
        self._name_roads(self._longest_roads(roads), by_id=len(self._seen) <= _MAX_LABELS // 2)

    def paint_nodes(self, selection: Selection) -> None:
        """Draw a dot on every node, and a ring round those selected."""
        projection, theme = self._projection, self._theme
        size_px = max(0.42 * projection.lane_px, 3.0)
        chosen = projection.nodes[self._chosen_nodes(selection)]
        paint_dots(self._painter, chosen, QColor(theme.accent), size_px + 12)
        paint_dots(self._painter, chosen, QColor(theme.surface), size_px + 4)
        if projection.lane_px >= _NARROWEST_WITH_NODES_PX:
            # The reverse of a marker, so that the two are never confused.
            for colour, rim_px in ((LIGHT.surface, 2), (LIGHT.text, 0)):
                nodes = projection.nodes[self._seen]
                paint_dots(self._painter, nodes, QColor(colour), size_px + rim_px)

    def _nodes_worth_naming(self) -> list[int]:
        """The nodes to label. Signals come first, because they identify a corridor."""
        signals = self._seen[self._projection.centre_lines.has_signal[self._seen]].tolist()
        others = self._uncrowded_nodes() if len(self._seen) <= _MAX_LABELS else []
        if len(signals) > _MAX_LABELS // 2:
            return others
        return list(dict.fromkeys(signals + others))

    def _uncrowded_nodes(self) -> list[int]:
        """The visible nodes outside tight clusters, such as a small roundabout, that names hide."""
        places = self._projection.nodes[self._seen]
        neighbours = (np.abs(places[:, None] - places) < _CROWDED_PX).sum(axis=1) - 1
        return self._seen[neighbours < 2].tolist()

    def _chosen_nodes(self, selection: Selection) -> list[int]:
        return [self._projection.centre_lines.node_index[id] for id in selection.nodes]

    def _name_nodes(self, nodes: Iterable[int]) -> None:
        projection, centre_lines = self._projection, self._projection.centre_lines
        self._painter.setFont(appearance().font(bold=True))
        for index in nodes:
            at, reach_px = projection.nodes[index], projection.node_px[index] + 4
            # The name goes in the widest gap between the roads around the node, beyond any lamp.
            roads, ends = np.nonzero(centre_lines.ends == index)
            near = np.minimum(3 * reach_px / projection.length_px[roads], 0.5)
            arms = projection.place(roads, np.where(ends, 1 - near, near))[0]
            corners = reach_px * _COMPASS * (np.abs(_COMPASS.real) + np.abs(_COMPASS.imag)) + at
            gaps = np.abs(arms - at - 2 * reach_px * _COMPASS[:, None]).min(axis=1, initial=1e9)
            to_lamp = np.abs(self._lamps - (corners + self._lamp_px * _COMPASS)[:, None])
            has_lamp = to_lamp.min(axis=1, initial=1e9) < 2 * self._lamp_px
            corners[has_lamp] += 2 * self._lamp_px * _COMPASS[has_lamp]
            gaps[has_lamp] *= 0.7  # a place with no lamp is preferred
            name = self._scenario.nodes[index].id
            for choice in np.argsort(-np.round(gaps), kind="stable")[:5]:
                if self.write(name, corners[choice], _COMPASS[choice], self._theme.text):
                    break

    def _longest_roads(self, chosen: list[int]) -> np.ndarray:
        projection = self._projection
        # A street of many short blocks is named if they are long enough together.
        street_px = np.bincount(streets := projection.centre_lines.streets, projection.length_px)
        is_long = projection.length_px >= _SHORTEST_LABELLED_PX
        longest = np.lexsort((-projection.length_px, streets))
        longest = longest[np.flatnonzero(np.diff(streets[longest], prepend=0))]
        is_long[longest] |= street_px[streets[longest]] >= _SHORTEST_STREET_PX
        roads = np.flatnonzero(is_long)
        roads = roads[projection.camera.sees(projection.place(roads, 0.5)[0])]
        roads = roads[~np.isin(roads, chosen)]
        return roads[np.argsort(-projection.length_px[roads].round(), kind="stable")][:_MAX_LABELS]

    def _name_roads(self, roads: np.ndarray, *, by_id: bool) -> None:
        projection = self._projection
        named = {""}
        self._painter.setFont(appearance().font(0.95))
        arrow_px = 9 * appearance().text_scale
        for road, middle, heading in zip(roads, *projection.place(roads, 0.5), strict=True):
            kerb = heading * projection.kerb
            beside = middle + kerb * (projection.width_px[road] / 2 + 0.8 * arrow_px)
            self._paint_arrow(beside, heading * arrow_px)
            # A street is many roads, and its name is wanted once.
            name = self._scenario.roads[road].name
            if by_id and not name:
                name = self._scenario.roads[road].id
            anchor, colour = beside + 5 * kerb, self._theme.muted
            if name not in named and self.write(name, anchor, kerb, colour, self._misses_lamps):
                named.add(name)

    def _misses_lamps(self, box: QRectF) -> bool:
        apart = self._lamps - as_complex(box.center())
        is_level = np.abs(apart.imag) < box.height() / 2 + self._lamp_px
        return not (is_level & (np.abs(apart.real) < box.width() / 2 + self._lamp_px)).any()

    def _paint_arrow(self, middle: complex, half: complex) -> None:
        tip = middle + half
        self._painter.setPen(QPen(QColor(self._theme.muted), 1.4, c=Qt.PenCapStyle.RoundCap))
        self._painter.drawLine(as_point(middle - half), as_point(tip))
        barbs = (tip - half * (0.55 + 0.35j), tip, tip - half * (0.55 - 0.35j))
        self._painter.drawPolyline(QPolygonF([as_point(point) for point in barbs]))

    def write(
        self,
        text: str,
        anchor: complex,
        away: complex,
        colour: str,
        is_clear: Callable[[QRectF], bool] = bool,
    ) -> bool:
        """Write text that touches `anchor` and lies in the direction `away`, if there is room."""
        painter, camera = self._painter, self._projection.camera
        metrics = QFontMetricsF(painter.font())
        longest_px = _LONGEST_LABEL_PX * appearance().text_scale
        text = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, longest_px)
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height() - 2)
        lean_x, lean_y = np.clip(1.5 * np.array([away.real, away.imag]), -1, 1)
        box.moveCenter(as_point(anchor + complex(lean_x * box.width(), lean_y * box.height()) / 2))
        is_inside = QRectF(0, 0, camera.width, camera.height).contains(box)
        core = box.adjusted(3, 3, -3, -3)
        if not (is_inside and self._taken.isdisjoint(_squares(core)) and is_clear(core)):
            return False
        self.reserve(box)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(self._theme.canvas, 0.75))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        return True


def _squares(box: QRectF) -> set[tuple[int, int]]:
    columns = range(int(box.left() // _GRID_PX), int(box.right() // _GRID_PX) + 1)
    rows = range(int(box.top() // _GRID_PX), int(box.bottom() // _GRID_PX) + 1)
    return set(product(columns, rows))
