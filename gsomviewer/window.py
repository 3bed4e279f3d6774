"""Puts the views and features together, and nothing else."""

from PySide6.QtCore import QSettings

from gsomviewer import (
    baseline,
    counts,
    diagrams,
    editor,
    export,
    importing,
    lessons,
    optimize,
    presentation,
)
from gsomviewer.commands import file, help, layout, results, simulation, view
from gsomviewer.shell import Shell
from gsomviewer.ui.theme import THEMES, appearance
from solver.scenario import Scenario

# In the order of their tabs, toolbar buttons and menu entries. The layout needs all the rest.
_FEATURES = (
    file,
    results,
    editor,
    view,
    simulation,
    help,
    diagrams,
    baseline,
    optimize,
    lessons,
    presentation,
    importing,
    counts,
    export,
    layout,
)


def build_window(scenario: Scenario, settings: QSettings) -> Shell:
    """The whole window, not yet shown. It starts solving when its document opens a scenario."""
    appearance().set_theme(THEMES.get(str(settings.value("theme")), appearance().theme))
    shell = Shell(scenario, settings)
    for feature in _FEATURES:
        feature.install(shell)
    shell.map.setFocus()
    return shell
