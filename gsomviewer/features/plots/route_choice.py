"""The route that a diagram runs along: the selected roads, or another from a list."""

from itertools import islice

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from gsomviewer.app.document import Document
from gsomviewer.app.widgets.choices import Choice
from solver.analysis import routes
from solver.analysis.routes import Route
from solver.network.network import Network

_SELECTED, _MAIN = "selected", "main"
_MAX_LISTED = 30
_MAX_NAMED = 6


class RouteChoice(Choice):
    """A list of the routes that suit the selection.

    The route stays put while controls change, so that a turning share cannot flip it.
    """

    route_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__({})
        self.route: Route = ()
        self.hint = ""
        self._document = document
        self._routes: dict[object, Route] = {}
        self._texts: dict[object, str] = {}
        self._extends_selection = False
        self._basis: object = None
        self.setAccessibleName("Route")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(14)
        self.setMinimumWidth(90)  # it shrinks first when a presentation also shows the controls
        self.chosen.connect(self._choose)

    def follow_document(self) -> None:
        document = self._document
        network, selection = document.shown.network, document.selection
        layout = [(road.id, road.start, road.end) for road in network.roads.values()]
        basis = selection, layout, routes.fed_roads(network)
        if basis == self._basis and (not self.route or routes.is_route(network, self.route)):
            return
        self._basis, self._routes, self._texts = basis, {}, {}
        self.hint = "Click a road to follow it."
        arriving = [road.id for id in selection.nodes for road in network.incoming[id]]
        if selection.roads:
            chain = routes.joined(network, selection.roads)
            self.hint = "" if chain else "The selected roads do not join end to end."
            chain = chain or selection.roads[-1:]
            self._offer(_SELECTED, "Selected roads" if len(chain) > 1 else "Selected road", chain)
            self._offer(_MAIN, "Main route through it", routes.main_route(network, chain))
        elif arriving:
            self._offer(_MAIN, "Main route through it", routes.main_route(network, (arriving[0],)))
        else:
            self._offer(_MAIN, "A main route", routes.typical_route(network))
        key = _SELECTED if selection.roads and not self._extends_selection else _MAIN
        self.set_options(self._texts)
        self.show_value(key)
        self.route = self._routes[key]

    def showPopup(self) -> None:
        """Open the list, adding the ways from sources to exits, which are slow to find."""
        network, key = self._document.shown.network, self.value
        firsts = sorted(routes.fed_roads(network), key=lambda id: id not in self.route)
        ways = (way for first in firsts for way in routes.routes_to_exits(network, first))
        for way in islice(ways, _MAX_LISTED):
            source, exit = network.roads[way[0]].start, network.roads[way[-1]].end
            self._offer(way, f"From {source} to {exit}", way)
        self.set_options(self._texts)
        self.show_value(key)
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()

    def _offer(self, key: object, text: str, route: Route) -> None:
        self._texts[key], self._routes[key] = text, route

    def _choose(self, key: object) -> None:
        self._extends_selection = key == _MAIN and _SELECTED in self._routes
        self.route = self._routes[key]
        self.route_changed.emit()


def route_name(network: Network, route: Route) -> str:
    labels = list(dict.fromkeys(network.roads[id].label for id in route))
    if len(labels) > _MAX_NAMED:
        labels[_MAX_NAMED - 2 : -1] = ["…"]
    return " → ".join(labels)
