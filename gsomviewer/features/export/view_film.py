"""A film of any view of the window, made by stepping the window's own playback."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QWidget

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.plot import PlotView
from gsomviewer.app.widgets.text import clock_text
from gsomviewer.app.widgets.theme import appearance
from gsomviewer.features.export.film import Clip, write_frames
from gsomviewer.features.export.hidden_window import wait_for_work
from gsomviewer.features.export.pictures import Picture, picture_of
from solver.progress import ProgressToken

_CLOCK_MARGIN_PX = 10


def write_view_film(
    shell: Shell,
    view: QWidget,
    clip: Clip,
    path: Path,
    progress: ProgressToken,
    within: QSize,
) -> None:
    """Film a view, and put playback back as it was. It runs on the window's thread.

    Args:
        shell: The window that holds the view.
        view: A plot, a panel or the window itself. All but the window get a clock above them.
        clip: The stretch of the run, and its speed.
        path: An MP4 or GIF file.
        progress: Receives the fraction done, and can cancel.
        within: The view is scaled to fit these pixels, and keeps its shape.
    """
    player = shell.player
    size = view.size() + QSize(0, 0 if view is shell else clock_height_px())
    ratio = min(within.width() / size.width(), within.height() / size.height())

    def paint(painter: QPainter, *, vector: bool) -> None:
        if view is not shell:
            _paint_clock(painter, clock_text(player.time_s, player.duration_s), size.width())
            painter.translate(0, clock_height_px())
        picture_of(view).paint(painter, vector=vector)

    def image_at(time_s: float) -> QImage:
        player.seek(time_s)
        wait_for_work(shell, quiet_s=0.0)
        return Picture(size, paint).image(ratio)

    with ExitStack() as afterwards:
        if player.is_playing:
            afterwards.callback(player.play)
        afterwards.callback(player.seek, player.time_s)
        if isinstance(view, PlotView):
            view.figure.exports_cursors = True
            afterwards.callback(partial(setattr, view.figure, "exports_cursors", False))
        player.pause()
        write_frames(image_at, size * ratio, clip, path, progress)


def clock_height_px() -> int:
    """The height of the strip above a filmed view."""
    return QFontMetrics(appearance().font(1.2, bold=True)).height() + _CLOCK_MARGIN_PX // 2


def _paint_clock(painter: QPainter, text: str, width: int) -> None:
    painter.setFont(appearance().font(1.2, bold=True))
    painter.setPen(QColor(appearance().theme.text))
    box = QRect(_CLOCK_MARGIN_PX, 0, width, clock_height_px())
    painter.drawText(box, Qt.AlignmentFlag.AlignBottom, text)
