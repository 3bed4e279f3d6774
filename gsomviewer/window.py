"""Puts the views and features together, and nothing else."""

from importlib import import_module

from PySide6.QtCore import QSettings, Qt

from gsomviewer.commands import file, help, layout, simulation, view
from gsomviewer.panels.totals import TotalsPanel
from gsomviewer.plots.roads import RoadPlots
from gsomviewer.plots.totals import TotalsPlot
from gsomviewer.shell import Area, Shell
from gsomviewer.ui.theme import THEMES, appearance
from solver.scenario import Scenario


def _install(name: str, shell: Shell) -> None:
    # Until every feature has arrived.
    try:
        import_module(f"gsomviewer.{name}").install(shell)
    except Exception as error:
        print(f"{name} is not installed: {error!r}")


def build_window(scenario: Scenario, settings: QSettings) -> Shell:
    """The whole window, not yet shown. It starts solving when its document opens a scenario."""
    appearance().set_theme(THEMES.get(str(settings.value("theme")), appearance().theme))
    shell = Shell(scenario, settings)
    document, player = shell.document, shell.player
    shell.areas.put_above_right(TotalsPanel(player))
    shell.add_view("totals", "Totals", Area.BOTTOM, lambda: TotalsPlot(player))
    shell.add_view("roads", "Roads", Area.BOTTOM, lambda: RoadPlots(document, player))

    def plot_selected_road() -> None:
        if document.selection.roads and "totals" in shell.areas.showing():
            shell.areas.show_view("roads")

    shell.map.picked.connect(plot_selected_road, Qt.ConnectionType.QueuedConnection)
    file.install(shell)
    _install("editor", shell)
    for feature in (view, simulation, help):
        feature.install(shell)
    for name in (
        "diagrams",
        "baseline",
        "optimize",
        "lessons",
        "presentation",
        "importing",
        "counts",
        "export",
    ):
        _install(name, shell)
    layout.install(shell)
    shell.map.setFocus()
    return shell
