"""Writes a stretch of the run as a film. The map can be filmed without a widget."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from gsomviewer.app.map.picture import MapPicture
from gsomviewer.app.playback.replay import Replay
from gsomviewer.app.widgets.text import clock_text
from gsomviewer.app.widgets.theme import appearance, translucent
from gsomviewer.features.export.encoder import FRAME_RATES, VideoSpec, encode
from gsomviewer.features.export.pictures import Picture
from solver.errors import InputError
from solver.progress import ProgressToken
from solver.simulation import Frame

MAX_FILM_S = 1200

_MARGIN_PX = 10


class Clip(NamedTuple):
    """A stretch of the run, and how fast its film plays."""

    start_s: float
    end_s: float
    speed: float  # seconds of traffic in each second of film

    @property
    def film_s(self) -> float:
        return (self.end_s - self.start_s) / self.speed

    def frame_times_s(self, per_second: int) -> list[float]:
        """The time of the run in each frame, from the clip's start to its end."""
        count = max(math.ceil(self.film_s * per_second - 1e-9), 2)
        return [self.start_s + (self.end_s - self.start_s) * i / (count - 1) for i in range(count)]

    def check(self) -> None:
        if self.end_s <= self.start_s:
            raise InputError("The film must end after it starts.")
        if self.film_s > MAX_FILM_S:
            raise InputError(
                f"The film would last {self.film_s / 60:,.1f} minutes, and the limit is "
                f"{MAX_FILM_S / 60:g}. Raise the speed, or film less of the run."
            )


def map_picture(maps: Sequence[MapPicture], frames: Sequence[Frame]) -> Picture:
    """Return a picture of maps side by side, each with its time in the corner."""
    width, height = maps[0].camera[:2]

    def paint(painter: QPainter, *, vector: bool) -> None:
        for picture, frame in zip(maps, frames, strict=True):
            scenario = picture.scenario
            picture.ratio = painter.device().devicePixelRatioF()
            painter.setClipRect(0, 0, width, height)
            picture.paint(painter, frame, vector=vector)
            clock = clock_text(frame.time_s, scenario.simulation.duration_s)
            _paint_caption(painter, f"{clock}  {scenario.name}" if len(maps) > 1 else clock, width)
            painter.translate(width, 0)

    return Picture(QSize(width * len(maps), height), paint)


def write_map_film(
    maps: Sequence[MapPicture],
    clip: Clip,
    path: Path,
    progress: ProgressToken,
    ratio: float = 1.0,
) -> None:
    """Film maps side by side. It may run on any thread, if the maps are its own."""
    replays = [Replay(picture.scenario) for picture in maps]

    def image_at(time_s: float) -> QImage:
        frames = [each.frame_at(time_s, progress.check) for each in replays]
        return map_picture(maps, frames).image(ratio)

    size = QSize(maps[0].camera.width * len(maps), maps[0].camera.height) * ratio
    write_frames(image_at, size, clip, path, progress)


def write_frames(
    image_at: Callable[[float], QImage],
    size: QSize,
    clip: Clip,
    path: Path,
    progress: ProgressToken,
) -> None:
    """Write an MP4 or GIF, by the suffix.

    Args:
        image_at: Draws the frame for a time of the run.
        size: The size of each image, in pixels.
        clip: The stretch of the run, and its speed.
        path: The file to write.
        progress: Receives the fraction done, and can cancel.
    """
    clip.check()
    per_second = FRAME_RATES[path.suffix.lower()]
    times_s = clip.frame_times_s(per_second)
    # H.264 stores colour for blocks of two by two pixels.
    width, height = size.width() // 2 * 2, size.height() // 2 * 2

    def pixels(index: int) -> bytes:
        image = image_at(times_s[index]).copy(0, 0, width, height)
        return bytes(image.constBits())

    encode(VideoSpec(width, height, len(times_s), per_second, pixels), path, progress)


def _paint_caption(painter: QPainter, text: str, width: int) -> None:
    theme = appearance().theme
    painter.setFont(appearance().font(1.2, bold=True))
    metrics, room = QFontMetricsF(painter.font()), width - 2 * _MARGIN_PX
    text = metrics.elidedText(text.replace("\n", " "), Qt.TextElideMode.ElideRight, room)
    box = QRectF(metrics.boundingRect(text))
    box.moveTo(_MARGIN_PX, _MARGIN_PX)
    painter.fillRect(box.adjusted(-4, -2, 4, 2), translucent(theme.canvas, 0.85))
    painter.setPen(QColor(theme.text))
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextDontClip, text)
