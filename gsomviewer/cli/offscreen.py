"""The part of `gsomviewer render` that needs Qt."""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QMessageLogContext, QSettings, QSize, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QWidget

from gsomviewer.app.document import Selection
from gsomviewer.app.map.picture import MapPicture
from gsomviewer.app.widgets.shading import ALL_SHADINGS
from gsomviewer.app.widgets.theme import THEMES, appearance
from gsomviewer.cli.progress_bar import progress_bar
from gsomviewer.features.export.film import Clip, map_picture, write_map_film
from solver.emissions import POLLUTANTS
from solver.errors import InputError, suggestion
from solver.scenario import Scenario
from solver.simulation import Run

if TYPE_CHECKING:
    from gsomviewer.app.shell import Shell


class OffscreenRenderer:
    """Draws one scenario into files, at one size, in one theme and coloured by one field."""

    def __init__(self, scenario: Scenario, size: tuple[int, int], theme: str, field: str) -> None:
        fields = [
            key for key in ALL_SHADINGS if key not in POLLUTANTS or key in scenario.pollutants
        ]
        if field not in fields:
            hint = f"{suggestion(field, fields)} There are: {', '.join(fields)}."
            raise InputError(f'There is no field "{field}".{hint}')
        self._application = QApplication.instance() or QApplication(["gsomviewer"])
        appearance().set_theme(THEMES[theme])
        self._scenario, self._size = scenario, QSize(*size)
        self._map = MapPicture(scenario, *size)
        self._map.shading = ALL_SHADINGS[field]
        self._zoomed: str | None = None

    def select(self, nodes: Iterable[str], roads: Iterable[str]) -> None:
        self._map.selection = Selection(tuple(nodes), tuple(roads))

    def zoom_to(self, node_id: str) -> None:
        """Show this junction from close up."""
        self._zoomed = node_id
        self._map.zoom_to(node_id)

    def film(self, key: str, clip: Clip, path: Path) -> None:
        """Write a film of the view with this key, with a progress bar on a terminal."""
        clip.check()
        with progress_bar() as progress:
            if key == "map":
                write_map_film([self._map], clip, path, progress)
                return
            from gsomviewer.features.export.view_film import clock_height_px, write_view_film

            size = self._size - QSize(0, 0 if key == "window" else clock_height_px())
            with self._hidden_view(key, clip.start_s, size) as (shell, view):
                write_view_film(shell, view, clip, path, progress, self._size)

    def picture(self, key: str, time_s: float, path: Path) -> None:
        """Write the view with this key at one time, as PNG, SVG or CSV."""
        suffix = path.suffix.lower()
        if key == "map" and suffix != ".csv":
            picture = map_picture([self._map], [Run(self._scenario).frame_at(time_s)])
            if suffix == ".png":
                picture.write_png(path)
            else:
                picture.write_svg(path)
            return
        from gsomviewer.features.export.view_export import write_view

        with self._hidden_view(key, time_s, self._size) as (_, view):
            write_view(view, path, ratio=1.0)

    @contextmanager
    def _hidden_view(
        self, key: str, time_s: float, size: QSize
    ) -> Iterator[tuple["Shell", QWidget]]:
        """Yield a hidden window and the view with this key. A picture of the map needs none."""
        from gsomviewer.features.export.hidden_window import prepare_view
        from gsomviewer.window import build_window

        # Settings of its own, so that the user's layout is neither used nor changed.
        with tempfile.TemporaryDirectory() as folder:
            settings = QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat)
            usual_handler = qInstallMessageHandler(_print_if_useful)
            shell = build_window(self._scenario, settings)
            try:
                shell.document.open(self._scenario)
                shell.document.select(*self._map.selection)
                shell.map.set_looks(shading=self._map.shading)
                shell.player.pause()
                shell.player.seek(time_s)
                view = prepare_view(shell, key, size)
                if self._zoomed:
                    shell.map.zoom_to(self._zoomed)
                yield shell, view
            finally:
                shell.close()
                shell.deleteLater()
                settings.sync()
                qInstallMessageHandler(usual_handler)


def _print_if_useful(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    if "This plugin does not support" not in message:  # there is no window manager offscreen
        print(message, file=sys.stderr)
