"""The totals, and the two plots that the window starts with."""

from PySide6.QtCore import QTimer

from gsomviewer.panels.totals import TotalsPanel
from gsomviewer.plots.roads import RoadPlots
from gsomviewer.plots.totals import TotalsPlot
from gsomviewer.shell import Area, Shell


def install(shell: Shell) -> None:
    document, player, areas = shell.document, shell.player, shell.areas
    areas.put_above_right(TotalsPanel(player))
    shell.add_view("totals", "Totals", Area.BOTTOM, lambda: TotalsPlot(player))
    shell.add_view("roads", "Roads", Area.BOTTOM, lambda: RoadPlots(document, player))

    def plot_picked_road() -> None:
        if document.selection.roads and "totals" in areas.showing():
            areas.show_view("roads")

    # Later, once the document has heard of the pick.
    shell.map.picked.connect(lambda: QTimer.singleShot(0, shell, plot_picked_road))
