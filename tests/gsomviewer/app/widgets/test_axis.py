from itertools import pairwise

import pytest
from PySide6.QtGui import QPainter, QPicture

from gsomviewer.app.widgets.plot import PlotGrid


def time_axis(qtbot, width_px):
    figure = PlotGrid()
    qtbot.addWidget(figure)
    plot = figure.add_plot("Density (veh/km per lane)", "Flow")
    plot.setXRange(0, 3600, padding=0)
    figure.resize(width_px, 200)
    figure.show()
    figure.grab()
    return figure, plot.getAxis("bottom")


@pytest.mark.parametrize("width_px", [130, 170, 220, 600])
def test_neither_numbers_nor_title_overprint_at_any_width(qtbot, width_px):
    _figure, axis = time_axis(qtbot, width_px)
    picture = QPicture()
    with QPainter(picture) as painter:
        *_, numbers = axis.generateDrawSpecs(painter)
    assert numbers
    assert all(a[0].right() + 3 < b[0].left() for a, b in pairwise(numbers))
    assert axis.label.boundingRect().width() < axis.width() + 30
    assert axis.label.toPlainText().startswith("Density")
    assert width_px < 600 or axis.label.toPlainText() == "Density (veh/km per lane)"
