"""Dragging nodes and bends. A whole drag is one step to undo."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF
from PySide6.QtGui import QMouseEvent, QPainter

from gsomviewer.app.map.camera import as_complex
from gsomviewer.app.map.view import MapView
from gsomviewer.features.editor import overlay
from gsomviewer.features.editor.edit_tool import has_ctrl
from gsomviewer.features.editor.editing import Editing
from gsomviewer.features.editor.snapping import Snap, Snapper, to_grid, world_at
from solver.edits import shaping
from solver.edits.lines import as_pair, foot_on
from solver.edits.shaping import Parts
from solver.edits.topology import drop_node
from solver.errors import InputError
from solver.network.geometry import centre_line
from solver.scenario import Scenario
from solver.schema import Node, Road
from solver.schema.quantities import Point

# A larger network takes too long to rebuild at every move, so it changes on release.
_MAX_ROADS_LIVE = 120


class MapDrag:
    label = "Move"

    def __init__(self, editing: Editing, view: MapView) -> None:
        self._editing, self._view = editing, view
        self._before, self._network = editing.scenario, editing.scenario.network
        self._gesture = object()
        self._ghosts: Parts = ()

    def move(self, event: QMouseEvent) -> None:
        try:
            parts = self._parts(event)
        except InputError:
            return  # past the edge of the world
        if len(self._before.roads) > _MAX_ROADS_LIVE:
            self._ghosts = parts
        else:
            self._editing.attempt(self.label, lambda: self._before.with_parts(parts), self._gesture)

    def drop(self, event: QMouseEvent) -> None:
        self._editing.attempt(self.label, lambda: self._dropped(event), self._gesture)

    def take_back(self) -> None:
        self._editing.apply(self.label, self._before, self._gesture)

    def paint(self, painter: QPainter) -> None:
        overlay.paint_ghosts(painter, self._view.camera, self._ghost_lines())

    def _parts(self, event: QMouseEvent) -> Parts:
        """The nodes and roads that have changed shape since the drag began."""
        raise NotImplementedError

    def _dropped(self, event: QMouseEvent) -> Scenario:
        return self._before.with_parts(self._parts(event))

    def _place(self, event: QMouseEvent) -> Point:
        """Where the pointer is, on the grid unless Ctrl is held."""
        at = world_at(self._view.camera, event.position())
        return at if has_ctrl(event) else as_pair(to_grid(self._view.camera, complex(*at)))

    def _ghost_lines(self) -> Iterator[list[Point]]:
        network = self._network
        nodes = {part.id: part for part in self._ghosts if isinstance(part, Node)}
        roads = {r.id: r for id in nodes for r in network.incoming[id] + network.outgoing[id]}
        roads |= {part.id: part for part in self._ghosts if isinstance(part, Road)}
        for road in roads.values():
            ends = (nodes.get(id, network.nodes[id]).at for id in (road.start, road.end))
            yield centre_line(road, *ends)


class NodeDrag(MapDrag):
    """Drags one node, which joins the node or road that it is dropped on."""

    label = "Move a node"

    def __init__(self, editing: Editing, view: MapView, node_id: str) -> None:
        super().__init__(editing, view)
        self._node = self._network.nodes[node_id]
        self._snapper = Snapper(view, self._network, (node_id,))
        self._snap = Snap(self._node.at)

    def drop(self, event: QMouseEvent) -> None:
        super().drop(event)
        there = (node.id for node in self._editing.scenario.nodes if node.at == self._snap.at)
        self._editing.document.select(there)

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        overlay.paint_snap(painter, self._view.camera, self._snap)

    def _parts(self, event: QMouseEvent) -> Parts:
        is_free = has_ctrl(event)
        self._snap = Snap(self._place(event)) if is_free else self._snapper.snap(event.position())
        shift = complex(*self._snap.at) - complex(*self._node.at)
        return shaping.shifted(self._network, [self._node.id], shift)

    def _dropped(self, event: QMouseEvent) -> Scenario:
        moved = super()._dropped(event)
        is_joining = self._snap.is_joining
        return drop_node(self._before, self._node.id, self._snap.at) if is_joining else moved


class GroupDrag(MapDrag):
    """Drags the whole selection, by whole steps of the grid."""

    def __init__(self, editing: Editing, view: MapView, start: QPointF) -> None:
        super().__init__(editing, view)
        self._node_ids = dict.fromkeys(
            shaping.with_ends(self._network, *editing.document.selection)
        )
        self._start = view.camera.to_world(as_complex(start))

    def _parts(self, event: QMouseEvent) -> Parts:
        camera = self._view.camera
        shift = camera.to_world(as_complex(event.position())) - self._start
        shift = shift if has_ctrl(event) else to_grid(camera, shift)
        return shaping.shifted(self._network, self._node_ids, shift)


class BendDrag(MapDrag):
    """Drags the bend at `index`. If that is None, it adds a bend where the road was grabbed."""

    label = "Bend a road"

    def __init__(
        self, editing: Editing, view: MapView, road: Road, start: QPointF, index: int | None
    ) -> None:
        super().__init__(editing, view)
        self._road = road
        if index is None:
            index = foot_on(self._network.centre_line(road), world_at(view.camera, start)).piece
            self._earlier, self._later = road.via[:index], road.via[index:]
        else:
            self._earlier, self._later = road.via[:index], road.via[index + 1 :]

    def _parts(self, event: QMouseEvent) -> Parts:
        via = (*self._earlier, self._place(event), *self._later)
        return shaping.bent(self._network, self._road, via)


class ArcDrag(MapDrag):
    label = "Curve a road"

    def __init__(self, editing: Editing, view: MapView, road: Road) -> None:
        super().__init__(editing, view)
        self._road = road

    def _parts(self, event: QMouseEvent) -> Parts:
        at = world_at(self._view.camera, event.position())
        bend_deg = shaping.arc_through(self._network, self._road, at)
        bend_deg = bend_deg if has_ctrl(event) else 5.0 * round(bend_deg / 5)
        return shaping.bent(self._network, self._road, bend_deg=bend_deg)
