"""Asks what to film, and films it with a progress bar."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QProgressDialog, QWidget

from gsomviewer.app.map.picture import MapPicture
from gsomviewer.app.map.view import MapView
from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.choices import Choice
from gsomviewer.app.widgets.job import logged
from gsomviewer.app.widgets.job_dialog import JobDialog
from gsomviewer.app.widgets.messages import reporting
from gsomviewer.app.widgets.number_field import NumberField
from gsomviewer.app.widgets.text import plain_label, set_role
from gsomviewer.features.export.encoder import find_ffmpeg
from gsomviewer.features.export.film import Clip, write_map_film
from gsomviewer.features.export.view_export import ask_for_file, exportable_views
from gsomviewer.features.export.view_film import write_view_film
from solver.errors import InputError
from solver.progress import Cancelled, ProgressToken

_KINDS = {".mp4": "MP4, for slides and video", ".gif": "GIF, for web pages"}
_SIZES = ((640, 360), (960, 540), (1280, 720), (1920, 1080))
# Larger films are drawn at this width with finer pixels, so that their type stays large.
_LAYOUT_WIDTH_PX = 960
_TITLE = "Exporting the animation"
_BAR_STEPS = 1000


def ask_and_film(shell: Shell, key: str) -> None:
    """Open the dialog, with the view of this key chosen."""
    with reporting(shell):
        find_ffmpeg()  # before the user has filled anything in
        FilmDialog(shell, key).open()


class FilmDialog(QDialog):
    """Asks for the view, format, size, times and speed of a film."""

    def __init__(self, shell: Shell, key: str) -> None:
        super().__init__(shell)
        self._shell = shell
        duration_s = shell.player.duration_s
        # A baseline's map is filmed with the main one.
        titles = {
            each: view.title
            for each, view in exportable_views(shell).items()
            if each == "map" or not isinstance(view.widget, MapView)
        }
        self.view = Choice(titles)
        self.view.show_value(key if key in titles else "map")
        self.kind = Choice(_KINDS)
        self.pixels = Choice({size: "{} × {}".format(*size) for size in _SIZES})
        self.pixels.show_value(_SIZES[2])
        self.start, self.end = NumberField(0, duration_s, "s"), NumberField(0, duration_s, "s")
        self.end.setValue(duration_s)
        self.speed = NumberField(0.1, 100_000, "×")
        self.speed.setValue(shell.player.speed)
        self.note = plain_label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._choose_file)
        buttons.rejected.connect(self.reject)

        self.setWindowTitle("Export the animation")
        self.setMinimumWidth(380)
        self.finished.connect(self.deleteLater)
        form = QFormLayout(self)
        form.addRow("&View", self.view)
        form.addRow("&Format", self.kind)
        form.addRow("Si&ze", self.pixels)
        for text, field in (("F&rom", self.start), ("&Until", self.end), ("S&peed", self.speed)):
            form.addRow(text, field)
            field.valueChanged.connect(self._show_length)
        form.addRow(self.note)
        form.addRow(buttons)
        self._show_length()

    @property
    def _clip(self) -> Clip:
        return Clip(self.start.value(), self.end.value(), self.speed.value())

    def _show_length(self) -> bool:
        """Returns whether the clip can be filmed."""
        try:
            self._clip.check()
        except InputError as error:
            text, is_valid = str(error), False
        else:
            text, is_valid = f"{self._clip.film_s:.4g} s of the view, as it is now shown.", True
        self.note.setText(text)
        set_role(self.note, "muted" if is_valid else "bad")
        self.save.setEnabled(is_valid)
        return is_valid

    def _choose_file(self) -> None:
        self.save.setFocus()  # a field takes what was typed when it loses the focus
        if not self._show_length():
            return
        shell, key, clip, size = self._shell, self.view.value, self._clip, self.pixels.value
        if path := ask_for_file(shell, self.kind.value, "" if key == "map" else key):
            self.accept()
            if key == "map":
                _film_maps(shell, clip, size, path)
            else:
                view = exportable_views(shell)[key].widget
                QTimer.singleShot(0, shell, partial(_film_view, shell, view, clip, size, path))


def _film_view(shell: Shell, view: QWidget, clip: Clip, size: tuple[int, int], path: Path) -> None:
    """Film a view as it plays. The window takes no input meanwhile, since that would be filmed."""
    dialog = QProgressDialog("", "Cancel", 0, _BAR_STEPS, shell, autoClose=False, autoReset=False)
    dialog.setLabel(plain_label(f"Writing {path.name}"))
    dialog.setWindowTitle(_TITLE)
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.show()

    def show(share: float | None, doing: str) -> None:
        dialog.setValue(round((share or 0.0) * _BAR_STEPS))

    progress = ProgressToken(show, cancel_when=dialog.isHidden)
    with reporting(shell), suppress(Cancelled), logged(_TITLE):
        try:
            write_view_film(shell, view, clip, path, progress, QSize(*size))
        finally:
            dialog.hide()
            dialog.deleteLater()
        shell.notices.flash(f"Saved {path.name}")


def _film_maps(shell: Shell, clip: Clip, size: tuple[int, int], path: Path) -> None:
    """Film copies of the maps in the background, which leaves the window free."""
    ratio = max(size[0] / _LAYOUT_WIDTH_PX, 1.0)
    views = [
        each.widget for each in exportable_views(shell).values() if isinstance(each.widget, MapView)
    ]
    width, height = round(size[0] / ratio / len(views)), round(size[1] / ratio)
    maps = [_copy_of(view.picture, width, height) for view in views]
    work = partial(write_map_film, maps, clip, path, ratio=ratio)
    dialog = JobDialog(shell, _TITLE, work, lambda _: shell.notices.flash(f"Saved {path.name}"))
    shell.closing.connect(dialog.abandon)


def _copy_of(shown: MapPicture, width: int, height: int) -> MapPicture:
    """Copy a map at another size, with its looks, and its view if the user has zoomed in."""
    picture = MapPicture(shown.scenario, width, height)
    picture.shading = shown.shading
    picture.shows_markers, picture.shows_labels = shown.shows_markers, shown.shows_labels
    camera = shown.camera
    if not camera.sees(camera.to_screen(shown.centre_lines.points)).all():
        px_per_m = camera.px_per_m * min(width / camera.width, height / camera.height)
        picture.camera = camera._replace(width=width, height=height, px_per_m=px_per_m)
    return picture
