"""The standard pictures of traffic-flow theory, linked to the selection and the timeline."""

from functools import partial
from pkgutil import resolve_name

from PySide6.QtCore import QTimer

from gsomviewer.app.measured_traffic import MeasuredTraffic
from gsomviewer.app.panels.totals import TotalsPanel
from gsomviewer.app.shell import Area, Shell
from gsomviewer.app.widgets.view import View
from gsomviewer.features.plots.network_totals import TotalsPlot
from gsomviewer.features.plots.road_profiles import RoadPlots
from solver.network.movements import has_movements_to_show

# By key: the tab's title, and the class to import when it is first opened.
_VIEWS = {
    "space-time": ("Space-time", "space_time_diagram:SpaceTimeDiagram"),
    "fundamental": ("Fundamental", "fundamental_diagram:FundamentalDiagram"),
    "junction": ("Junction", "junction_diagram:JunctionDiagram"),
    "cumulative": ("Cumulative", "cumulative_curves:CumulativeCurves"),
    "network": ("Network", "network_diagram:NetworkDiagramPlot"),
    "road-table": ("Table", "road_table:RoadTable"),
    "riemann": ("Riemann", "riemann_explorer:RiemannExplorer"),
}
_SHARE_OF_HEIGHT = 0.5


def install(shell: Shell) -> None:
    """Add the totals panel, and a tab for every plot."""
    _add_totals_and_roads(shell)

    def build(name: str, *more: object) -> View:
        if shell.isVisible():  # before that, the remembered layout holds
            shell.areas.make_room_below(_SHARE_OF_HEIGHT)
        return resolve_name(f"{__name__}.{name}")(shell.document, shell.player, *more)

    def make_room_again() -> None:
        """Enlarge the plots again, since editing and lessons give their height to the map."""
        areas = shell.areas
        is_tall = not {*_VIEWS, "movements"}.isdisjoint(areas.showing())
        if is_tall and shell.isVisible() and not areas.is_split_by_hand:
            areas.make_room_below(_SHARE_OF_HEIGHT)

    shell.areas.tabs[Area.BOTTOM].currentChanged.connect(make_room_again)
    for key, (title, name) in _VIEWS.items():
        shell.add_view(key, title, Area.BOTTOM, partial(build, name))

    def build_movements() -> View:
        return build("movement_table:MovementTable", shell.map.zoom_to)

    shell.add_plot_for(
        "movements", "Movements", build_movements, lambda s: has_movements_to_show(s.network)
    )
    shell.add_plot_for(
        "detectors",
        "Detectors",
        partial(build, "detector_plots:DetectorPlots"),
        lambda scenario: any(road.detectors_m for road in scenario.roads),
    )
    measured, pictures = MeasuredTraffic.of(shell.document), "measured_pictures:MeasuredPictures"
    shell.add_plot_for(
        "measured", "Measured", partial(build, pictures), lambda _: bool(measured.replay)
    )


def _add_totals_and_roads(shell: Shell) -> None:
    document, player, areas = shell.document, shell.player, shell.areas
    areas.put_above_right(TotalsPanel(document, player))
    shell.add_view("totals", "Totals", Area.BOTTOM, lambda: TotalsPlot(document, player))
    shell.add_view("roads", "Roads", Area.BOTTOM, lambda: RoadPlots(document, player))

    def plot_picked_road() -> None:
        if document.selection.roads and "totals" in areas.showing():
            areas.show_view("roads")

    # Deferred, so that the document's selection has been updated first.
    shell.map.picked.connect(lambda: QTimer.singleShot(0, shell, plot_picked_road))
