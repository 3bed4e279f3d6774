import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from gsomviewer.app.widgets.phase_diagram import paint_phase
from gsomviewer.app.widgets.theme import LIGHT
from solver.schema import Phase
from tests.support.sketches import cross, movement


def arrow_pixels(scenario, key, path):
    """The x and y of each green pixel, from −1 to 1 with y up, when one movement goes."""
    image = QImage(200, 200, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    phase = Phase(duration_s=9, **{key: [movement(scenario, path).name]})
    network = scenario.network
    with QPainter(image) as painter:
        paint_phase(painter, QRectF(image.rect()), network, network.nodes["C"], phase, LIGHT)
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(200, 200)
    rows, columns = np.nonzero(pixels == QColor(LIGHT.good).rgb())
    return columns / 100 - 1, 1 - rows / 100


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_traffic_to_the_east_keeps_to_its_side(qapp, side, sign):
    x, y = arrow_pixels(cross().replace(driving_side=side), "green", "ACB")
    assert (y * sign > 0).all() and np.ptp(x) > 1.5


def test_a_turn_points_to_its_exit_and_is_dashed_if_permitted(qapp):
    x, y = arrow_pixels(cross(), "green", "ACE")
    assert x.max() < 0.3 and y.max() > 0.6 and y.min() > -0.4
    assert 0.5 < arrow_pixels(cross(), "permitted", "ACE")[0].size / x.size < 0.85
