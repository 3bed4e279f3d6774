"""Puts the views and features together, and nothing else."""

from PySide6.QtCore import QSettings

from gsomviewer.app.shell import Shell, saved_layout, standard_menus
from gsomviewer.app.widgets.theme import THEMES, appearance
from gsomviewer.features import (
    baseline,
    counts,
    detector_data,
    editor,
    export,
    importing,
    lessons,
    optimize,
    plots,
    presentation,
    report,
)
from solver.scenario import Scenario

# In the order of their tabs, toolbar buttons and menu entries. The layout needs all the rest.
_FEATURES = (
    editor,
    standard_menus,
    plots,
    baseline,
    optimize,
    lessons,
    presentation,
    importing,
    counts,
    detector_data,
    export,
    report,
    saved_layout,
)


def build_window(scenario: Scenario, settings: QSettings) -> Shell:
    """Build the whole window, hidden. It starts solving when its document opens a scenario."""
    appearance().set_theme(THEMES.get(str(settings.value("theme")), appearance().theme))
    shell = Shell(scenario, settings)
    for feature in _FEATURES:
        feature.install(shell)
    shell.map.setFocus()
    return shell
