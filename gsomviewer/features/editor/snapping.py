"""Where the pointer is taken to be: on a node, on a road, or on the grid."""

import math
from typing import NamedTuple

from PySide6.QtCore import QPointF

from gsomviewer.app.map.camera import Camera, as_complex
from gsomviewer.app.map.view import MapView
from solver.edits.lines import Lines, as_pair
from solver.network.network import Network
from solver.schema.quantities import Point

_FINEST_GRID_PX = 18
_NODE_REACH_PX = 13
_ROAD_REACH_PX = 4  # beyond a lane's width


class Snap(NamedTuple):
    at: Point
    is_joining: bool = False  # a node or a road


class Snapper:
    """Snaps to one network. A node that is being dragged is left out, with its roads."""

    def __init__(self, view: MapView, network: Network, dragged: tuple[str, ...] = ()) -> None:
        self.network = network
        self._view, self._lines = view, Lines(network, dragged)

    def snap(self, position: QPointF) -> Snap:
        camera = self._view.camera
        if on_node := self.to_node(position):
            return on_node
        reach_m = (self._view.picture.projection.lane_px + _ROAD_REACH_PX) / camera.px_per_m
        at = world_at(camera, position)
        on_grid = as_pair(to_grid(camera, complex(*at)))
        if on_road := self._lines.on_road_near(at, reach_m):
            # Prefer the point nearest to a grid point, so that streets meet at right angles.
            return Snap(self._lines.on_road_near(on_grid, 2 * reach_m) or on_road, True)
        return Snap(on_grid, bool(self._lines.roads_through(on_grid)))

    def to_node(self, position: QPointF) -> Snap | None:
        camera = self._view.camera
        id = self._lines.node_near(world_at(camera, position), _NODE_REACH_PX / camera.px_per_m)
        return Snap(self.network.nodes[id].at, True) if id else None


def world_at(camera: Camera, position: QPointF) -> Point:
    return as_pair(camera.to_world(as_complex(position)))


def grid_m(camera: Camera) -> float:
    """A round spacing that suits the zoom."""
    finest_m = _FINEST_GRID_PX / camera.px_per_m
    decade = 10.0 ** math.floor(math.log10(finest_m))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= finest_m)


def to_grid(camera: Camera, place: complex) -> complex:
    step_m = grid_m(camera)
    return complex(round(place.real / step_m), round(place.imag / step_m)) * step_m
