"""From places on the globe to a flat map in metres, and the side that traffic keeps to there."""

from collections.abc import Sequence

import numpy as np

from gsomviewer.formats.networks.graph import Side
from solver.errors import InputError
from solver.extras import require

# West, south, east and north. They are coarse, so the report says which side was taken.
_KEEPING_LEFT = (
    (-11.0, 49.9, -2.0, 61.0),  # western Britain and Ireland
    (-2.0, 50.5, 1.5, 61.0),  # eastern Britain
    (-2.7, 49.1, -1.95, 49.75),  # the Channel Islands
    (1.5, 51.2, 2.0, 53.5),  # East Anglia
    (110.0, -48.0, 180.0, -10.0),  # Australia and New Zealand
    (129.6, 30.0, 146.0, 41.6),  # Japan
    (139.0, 41.6, 146.0, 45.6),  # Hokkaido
    (123.0, 24.0, 131.5, 30.0),  # Okinawa
    (129.0, 31.0, 129.6, 33.5),  # western Kyushu
    (141.0, -10.0, 156.0, -1.0),  # Papua New Guinea
    (66.0, 5.0, 92.5, 30.0),  # South Asia
    (71.0, 30.0, 79.0, 35.0),  # Punjab
    (95.0, -11.0, 141.0, 6.5),  # Malaysia, Singapore and Indonesia
    (98.5, 6.5, 102.3, 19.5),  # Thailand
    (113.8, 22.1, 114.5, 22.5),  # Hong Kong
    (11.0, -35.0, 41.0, -17.5),  # southern Africa
    (30.9, -17.5, 41.0, 3.5),  # eastern Africa
    (21.9, -17.5, 30.9, -12.3),  # Zambia
    (57.2, -20.6, 57.9, -19.9),  # Mauritius
    (-78.5, 17.6, -76.1, 18.6),  # Jamaica
    (-61.8, 10.0, -59.3, 14.2),  # Trinidad to St Lucia
    (-59.8, 2.0, -54.2, 8.0),  # Guyana and Suriname
    (14.1, 35.7, 14.7, 36.1),  # Malta
    (32.2, 34.5, 34.7, 35.8),  # Cyprus
)


def flattened(lon_lats: Sequence[complex] | np.ndarray) -> list[complex]:
    """Return points given as longitude + i·latitude, projected to metres about their median."""
    pyproj = require("pyproj", "maps", "Importing a map")
    points = np.asarray(lon_lats, complex)
    if not len(points):
        return []
    if not ((np.abs(points.real) <= 360) & (np.abs(points.imag) <= 90)).all():
        raise InputError("Some coordinates are not on the globe in the coordinate system given.")
    middle = median_of(points)
    projection = pyproj.Proj(proj="aeqd", lon_0=middle.real, lat_0=middle.imag, ellps="WGS84")
    x, y = projection(points.real.tolist(), points.imag.tolist())
    return list(map(complex, x, y))


def median_of(points: Sequence[complex] | np.ndarray) -> complex:
    """The middle of some points. Unlike a mean, it suits a network across the date line."""
    x, y = np.quantile([np.real(points), np.imag(points)], 0.5, axis=1, method="lower")
    return complex(x, y)


def driving_side_at(lon_lat: complex) -> Side:
    """The side of the road that traffic keeps to at a place."""
    keeps_left = any(
        west <= lon_lat.real <= east and south <= lon_lat.imag <= north
        for west, south, east, north in _KEEPING_LEFT
    )
    return "left" if keeps_left else "right"
