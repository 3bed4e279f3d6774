"""The places around the map where views go. A view is built when it is first shown."""

from collections.abc import Callable
from enum import Enum, auto

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from gsomviewer.app.widgets.view import View


class Area(Enum):
    """A place around the map."""

    LEFT = auto()
    BESIDE_MAP = auto()
    BOTTOM = auto()
    RIGHT = auto()


class LazyTab(View):
    """A tab that builds its view when it is first shown."""

    def __init__(self, title: str, build: Callable[[], View]) -> None:
        super().__init__()
        self.title = title
        self._build = build
        self._view: View | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.follow(lambda: self.view.show())

    @property
    def view(self) -> View:
        if self._view is None:
            self._view = self._build()
            self._layout.addWidget(self._view)
        return self._view


class Areas(QSplitter):
    """The left area; the map, with one area beside it and one below; and the right area."""

    changed = Signal()

    def __init__(self, map_view: QWidget) -> None:
        super().__init__()
        self.tabs = {area: QTabWidget() for area in Area}
        self._pages: dict[str, tuple[Area, LazyTab]] = {}
        self._withheld: set[str] = set()
        for area, tabs in self.tabs.items():
            tabs.setTabBarAutoHide(area is not Area.BOTTOM)
            tabs.currentChanged.connect(self.changed)
            tabs.hide()
        # At the foot, the tabs stay under the pointer when a tall diagram makes room for itself.
        self.tabs[Area.BOTTOM].setTabPosition(QTabWidget.TabPosition.South)

        self.right_column = QWidget()
        self._right_layout = QVBoxLayout(self.right_column)
        self._right_layout.setContentsMargins(0, 0, 0, 0)
        self._right_layout.setSpacing(0)
        self._right_layout.addWidget(self.tabs[Area.RIGHT], 1)

        self._maps, self._middle = QSplitter(), QSplitter(Qt.Orientation.Vertical)
        _fill(self._maps, {map_view: (500, 1), self.tabs[Area.BESIDE_MAP]: (500, 1)})
        _fill(self._middle, {self._maps: (430, 2), self.tabs[Area.BOTTOM]: (215, 1)})
        _fill(
            self,
            {self.tabs[Area.LEFT]: (330, 0), self._middle: (600, 1), self.right_column: (356, 0)},
        )
        self.splitters = {"columns": self, "rows": self._middle}
        self.is_split_by_hand = False  # between the map and the bottom area
        self._middle.splitterMoved.connect(self._note_split_by_hand)

    def add(self, key: str, title: str, area: Area, build: Callable[[], View]) -> None:
        """Register a view under a key.

        A view in the bottom area has a tab from the start. Others wait for `show_view`.
        """
        self._pages[key] = area, LazyTab(title, build)
        if area is Area.BOTTOM:
            self.tabs[area].addTab(self._pages[key][1], title)

    def set_offered(self, key: str, is_offered: bool) -> None:
        """Show or hide the tab of a view in the bottom area."""
        tabs, page = self.tabs[Area.BOTTOM], self._pages[key][1]
        was_offered = key not in self._withheld
        if is_offered == was_offered:
            return
        if is_offered:
            self._withheld.remove(key)
        else:
            self._withheld.add(key)
        if tabs.currentWidget() is page:
            tabs.setCurrentIndex(0)
        tabs.setTabVisible(tabs.indexOf(page), is_offered)

    def put_above_right(self, widget: QWidget) -> None:
        self._right_layout.insertWidget(0, widget)

    def titles(self, area: Area | None = None) -> dict[str, str]:
        """Return the views' titles by key, for one area or for all."""
        return {
            key: page.title
            for key, (at, page) in self._pages.items()
            if area is None or (at is area and key not in self._withheld)
        }

    def view(self, key: str) -> View:
        return self._pages[key][1].view

    def showing(self) -> list[str]:
        """The keys of the views that are in front in their areas."""
        return [
            key
            for key, (area, page) in self._pages.items()
            if self.is_area_shown(area) and self.tabs[area].currentWidget() is page
        ]

    def show_view(self, key: str) -> View:
        area, page = self._pages[key]
        tabs = self.tabs[area]
        if tabs.indexOf(page) < 0:
            tabs.addTab(page, page.title)
        tabs.setCurrentWidget(page)
        self.set_area_shown(area, True)
        return page.view

    def hide_view(self, key: str) -> None:
        area, page = self._pages[key]
        tabs = self.tabs[area]
        if area is not Area.BOTTOM and tabs.indexOf(page) >= 0:
            tabs.removeTab(tabs.indexOf(page))
            page.hide()
            self.set_area_shown(area, tabs.count() > 0 and self.is_area_shown(area))

    def is_area_shown(self, area: Area) -> bool:
        return self.tabs[area].isVisibleTo(self)

    def set_area_shown(self, area: Area, is_shown: bool) -> None:
        is_new = is_shown and not self.is_area_shown(area)
        self.tabs[area].setVisible(is_shown)
        if area is Area.RIGHT:
            self.right_column.setVisible(is_shown)
        if area is Area.BESIDE_MAP and is_new:
            self._maps.setSizes([self._maps.width()] * 2)
        self.changed.emit()

    def make_room_below(self, share: float) -> None:
        """Let the bottom area have at least this share of the height."""
        self._make_room(1, share)

    def make_room_for_map(self, share: float) -> None:
        self._make_room(0, share)

    def _note_split_by_hand(self) -> None:
        self.is_split_by_hand = True

    def _make_room(self, row: int, share: float) -> None:
        sizes = self._middle.sizes()
        gain = max(round(share * sum(sizes)) - sizes[row], 0)
        self._middle.setSizes(
            [size + (gain if i == row else -gain) for i, size in enumerate(sizes)]
        )


def _fill(splitter: QSplitter, sizes_and_stretches: dict[QWidget, tuple[int, int]]) -> None:
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(1)
    for index, (widget, (_, stretch)) in enumerate(sizes_and_stretches.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for size, _ in sizes_and_stretches.values()])
