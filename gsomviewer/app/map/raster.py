"""Which cell each pixel shows. It is computed once per camera, so a frame is one array lookup."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtGui import QImage

from gsomviewer.app.map.road_projection import Projection
from gsomviewer.app.widgets.shading import Colours
from solver.arrays import Floats, Integers

# A pixel's key holds its distance from the road's edge in the high bits and its cell in the low
# bits, so the smallest key belongs to the nearest road. After the mesh's cells comes one extra
# cell per road, for the part beyond its stop line.
_CELL_BITS = 22  # holds twice limits.MAX_CELLS
_STEPS_PER_PX = 8
_DEEPEST_PX = 120
_NO_ROAD = np.uint32(0xFFFFFFFF)
_TESTS_PER_BATCH = 60_000  # stays in the processor's cache


class Raster:
    """The roads' pixels for one camera, with `ratio` device pixels to one of the camera's."""

    def __init__(self, projection: Projection, ratio: float) -> None:
        camera = projection.camera
        self._ratio, self._mesh = ratio, projection.centre_lines.mesh
        self._keys = _nearest_cells(projection, ratio)
        height, width = round(camera.height * ratio), round(camera.width * ratio)
        border = (self._keys.shape[0] - height) // 2
        self._keys = self._keys[border : border + height, border : border + width].copy()

        self._covered = np.flatnonzero(self._keys != _NO_ROAD)
        keys = self._keys.ravel()[self._covered]
        self._cells = (keys & (1 << _CELL_BITS) - 1).astype(np.intp)
        outside_px = (keys >> _CELL_BITS).astype(np.float32) / _STEPS_PER_PX - _DEEPEST_PX
        self._fill_alpha = _alpha(outside_px)
        self._casing_alpha = _alpha(outside_px - projection.casing_px * ratio)
        self._pixels = np.zeros((height, width), np.uint32)

    def casing(self, colour: str) -> QImage:
        """The roads with their outlines, in one colour. The next image drawn overwrites it."""
        return self._image(self._casing_alpha | np.uint32(int(colour[1:], 16)))

    def traffic(self, cell_colours: Colours, beyond_colours: Colours) -> QImage:
        """The roads, from a colour for each cell and one for what lies beyond each stop line."""
        return self._image(self._fill_alpha | np.append(cell_colours, beyond_colours)[self._cells])

    def cell_at(self, screen: complex, reach_px: float) -> int | None:
        """The cell under a point, or else the nearest within reach."""
        x, y = int(screen.real * self._ratio), int(screen.imag * self._ratio)
        for reach in (0, 2, round(reach_px * self._ratio)):
            rows = slice(max(y - reach, 0), max(y + reach + 1, 0))
            keys = self._keys[rows, max(x - reach, 0) : max(x + reach + 1, 0)]
            if keys.size and keys.min() != _NO_ROAD:
                cell, mesh = int(keys.min()) & (1 << _CELL_BITS) - 1, self._mesh
                road = cell - len(mesh)
                return cell if road < 0 else int(mesh.starts[road] + mesh.counts[road] - 1)
        return None

    def _image(self, colours: Colours) -> QImage:
        self._pixels.ravel()[self._covered] = colours
        height, width = self._pixels.shape
        image = QImage(self._pixels.data, width, height, 4 * width, QImage.Format.Format_ARGB32)
        image.setDevicePixelRatio(self._ratio)
        return image


def _alpha(outside_px: np.ndarray) -> Colours:
    return (np.clip(0.5 - outside_px, 0, 1) * 255).astype(np.uint32) << 24


def _nearest_cells(projection: Projection, ratio: float) -> np.ndarray:
    """Every pixel's key, with a border so that no box of pixels needs clipping."""
    camera, mesh = projection.camera, projection.centre_lines.mesh
    fringe_px = projection.casing_px * ratio + 0.5
    radius_px = np.minimum(projection.width_px * ratio / 2, _DEEPEST_PX)
    piece_px = max(projection.lane_px * ratio, 3.0)
    border = 2 * int(radius_px.max(initial=0) + fringe_px + piece_px + 2)
    shape = (round(camera.height * ratio) + 2 * border, round(camera.width * ratio) + 2 * border)
    keys = np.full(shape[0] * shape[1], _NO_ROAD)

    roads, start, end, from_fraction, to_fraction = _pieces(projection, piece_px / ratio)
    start, step = start * ratio + complex(border, border), (end - start) * ratio
    reach = radius_px[roads] + fringe_px
    left = np.floor(start.real + np.minimum(step.real, 0) - reach + 0.5).astype(np.int64)
    top = np.floor(start.imag + np.minimum(step.imag, 0) - reach + 0.5).astype(np.int64)
    sizes = np.ceil(np.maximum(np.abs(step.real), np.abs(step.imag)) + 2 * reach).astype(np.int64)
    counts, stops = mesh.counts[roads], projection.stop_fraction[roads]
    columns = np.array(
        [
            left + 0.5 - start.real,
            top + 0.5 - start.imag,
            step.real,
            step.imag,
            1 / np.maximum(np.abs(step) ** 2, 1e-6),
            radius_px[roads],
            from_fraction * counts / stops,
            (to_fraction - from_fraction) * counts / stops,
            np.where(stops < 1, counts, counts - 1),
        ],
        np.float32,
    )
    corners, first_cells = top * shape[1] + left, mesh.starts[roads].astype(np.uint32)
    past_last = first_cells + counts.astype(np.uint32)
    beyond = (len(mesh) + roads).astype(np.uint32)

    for size, batch in _batches(sizes):
        x, y, step_x, step_y, inverse_square, radius, place, span, last = columns[:, batch]
        down, across = np.divmod(np.arange(size * size)[:, None], size)
        x, y = x + across.astype(np.float32), y + down.astype(np.float32)
        along = np.clip((x * step_x + y * step_y) * inverse_square, 0, 1)
        x -= along * step_x
        y -= along * step_y
        outside = np.sqrt(x * x + y * y) - radius
        found = ((outside + _DEEPEST_PX) * _STEPS_PER_PX + 0.5).astype(np.uint32) << _CELL_BITS
        cells = np.minimum(place + along * span, last).astype(np.uint32) + first_cells[batch]
        found |= np.where(cells == past_last[batch], beyond[batch], cells)
        found[outside > fringe_px] = _NO_ROAD
        np.minimum.at(keys, (corners[batch] + (down * shape[1] + across)).ravel(), found.ravel())
    return keys.reshape(shape)


def _batches(sizes: Integers) -> Iterator[tuple[int, Integers]]:
    """The pieces whose boxes are of one size, a few at a time."""
    for size in np.unique(sizes).tolist():
        alike, count = np.flatnonzero(sizes == size), _TESTS_PER_BATCH // size**2 + 1
        for first in range(0, len(alike), count):
            yield size, alike[first : first + count]


def _pieces(projection: Projection, piece_px: float) -> tuple[np.ndarray, ...]:
    """The visible roads in short straight pieces: road, start, end and the fractions at both."""
    centre_lines, camera = projection.centre_lines, projection.camera
    segments = np.flatnonzero(centre_lines.joined)
    start = projection.points[segments]
    step = projection.points[segments + 1] - start
    margin_px = projection.width_px.max(initial=0) / 2 + 1
    enter_x, leave_x = _within(start.real, step.real, camera.width, margin_px)
    enter_y, leave_y = _within(start.imag, step.imag, camera.height, margin_px)
    enter, leave = np.maximum(enter_x, enter_y), np.minimum(leave_x, leave_y)
    counts = np.where(leave > enter, np.abs(step) * (leave - enter) // piece_px + 1, 0).astype(int)

    owner = np.repeat(np.arange(len(segments)), counts)
    share = ((leave - enter) / np.maximum(counts, 1))[owner]
    begin = enter[owner] + share * (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner])
    segments, start, step = segments[owner], start[owner], step[owner]
    fraction, gain = centre_lines.fraction[segments], np.diff(centre_lines.fraction)[segments]
    return (
        centre_lines.road_of[segments],
        start + begin * step,
        start + (begin + share) * step,
        fraction + begin * gain,
        fraction + (begin + share) * gain,
    )


def _within(start: Floats, step: Floats, size: float, margin: float) -> tuple[Floats, Floats]:
    """The stretch of each segment, from 0 to 1, that lies within the picture along one axis."""
    step = np.where(np.abs(step) < 1e-9, 1e-9, step)
    low, high = (-margin - start) / step, (size + margin - start) / step
    return np.clip(np.minimum(low, high), 0, 1), np.clip(np.maximum(low, high), 0, 1)
