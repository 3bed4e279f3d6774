"""File > Import > Detector data. Opening or dropping such a table does the same."""

from pathlib import Path
from typing import TYPE_CHECKING, cast

from gsomviewer.app.shell import Area, Shell

if TYPE_CHECKING:
    from gsomviewer.features.detector_data.fit_panel import FitPanel

PANEL = "detector-data"
_SUFFIXES = (".csv", ".tsv")


def install(shell: Shell) -> None:
    def build() -> "FitPanel":
        from gsomviewer.features.detector_data.fit_panel import FitPanel

        panel = FitPanel(shell)
        panel.dismissed.connect(lambda: shell.areas.hide_view(PANEL))
        return panel

    def start() -> "FitPanel":
        return cast("FitPanel", shell.areas.show_view(PANEL))

    def take(path: Path) -> bool:
        if path.suffix.lower() not in _SUFFIXES:
            return False
        from gsomviewer.formats.detectors import looks_like_detector_data

        if is_ours := looks_like_detector_data(path):
            start().read_file(path)
        return is_ours

    shell.add_view(PANEL, "Detector data", Area.LEFT, build)
    menu = shell.menus.submenu("File/exchange", "&Import")
    shell.menus.add(menu, "&Detector data (CSV, spreadsheet)…", start)
    shell.filing.openers.insert(0, take)  # before the counts, which would take any table
