"""Which part of the world fills the picture. Points are complex numbers: x + iy."""

from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF

Points = NDArray[np.complex128]
MapPlace = TypeVar("MapPlace", complex, Points)

_SCALES = (1e-7, 200.0)
_SMALLEST_SPAN_M = 50.0
_EMPTY_SPAN_M = 1000.0


class Camera(NamedTuple):
    width: int
    height: int
    centre: complex = 0j  # in metres, y up
    px_per_m: float = 1.0

    def to_screen(self, world: MapPlace) -> MapPlace:
        return ((world - self.centre) * self.px_per_m).conjugate() + self._middle

    def to_world(self, screen: MapPlace) -> MapPlace:
        return (screen - self._middle).conjugate() / self.px_per_m + self.centre

    def sees(self, screen: Points, margin_px: float = 0.0) -> NDArray[np.bool_]:
        offset = screen - self._middle
        inside_x = np.abs(offset.real) <= self.width / 2 + margin_px
        return inside_x & (np.abs(offset.imag) <= self.height / 2 + margin_px)

    def panned(self, screen_shift: complex) -> Self:
        return self._replace(centre=self.to_world(self._middle - screen_shift))

    def zoomed(self, factor: float, about: complex | None = None) -> Self:
        """Return the camera zoomed by a factor, with the screen point `about` held still."""
        about = self._middle if about is None else about
        zoomed = self._replace(px_per_m=min(max(self.px_per_m * factor, _SCALES[0]), _SCALES[1]))
        return zoomed.panned(about - zoomed.to_screen(self.to_world(about)))

    def fitted(self, world: Points, margin_px: complex) -> Self:
        """Return a camera that shows all these points, with a margin in x and y."""
        if not len(world):
            return self._replace(centre=0j, px_per_m=max(self.width, 1) / _EMPTY_SPAN_M)
        low = complex(world.real.min(), world.imag.min())
        span = complex(world.real.max(), world.imag.max()) - low
        room_x = max(self.width - 2 * margin_px.real, self.width / 2, 1)
        room_y = max(self.height - 2 * margin_px.imag, self.height / 2, 1)
        px_per_m = min(
            room_x / max(span.real, _SMALLEST_SPAN_M), room_y / max(span.imag, _SMALLEST_SPAN_M)
        )
        return self._replace(centre=low + span / 2, px_per_m=px_per_m)

    @property
    def _middle(self) -> complex:
        return complex(self.width, self.height) / 2


def as_complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())


def as_point(place: complex) -> QPointF:
    return QPointF(place.real, place.imag)
