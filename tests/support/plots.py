"""Finding places on a plot, to act on them as a user does."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support.window import wait_until


def on_plot(view, plot, x, y):
    """The point of the figure's viewport that shows these values."""
    return view.figure.mapFromScene(plot.vb.mapViewToScene(QPointF(x, y)))


def choose(choice, text):
    """Open a drop-down list and pick the entry that starts with this text."""
    choice.showPopup()
    row = next(row for row in range(choice.count()) if choice.itemText(row).startswith(text))
    choice.view().setCurrentIndex(choice.model().index(row, 0))
    QTest.keyClick(choice.view(), Qt.Key.Key_Return)


def sampled(view):
    """What a route's diagram shows, once it is up to date."""
    wait_until(lambda: not (view.present.is_busy or view.baseline.is_busy))
    return view.present.result
