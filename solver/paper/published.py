"""The paper's tables, as printed. Nothing computed here depends on their totals."""

from typing import NamedTuple

from solver.paper.cases import MERGE_LIGHT, MERGE_PRIORITY, PaperCase, roundabout


class PublishedRow(NamedTuple):
    title: str
    case: PaperCase
    F_E: float
    F_T: float
    F: float
    weights: tuple[float, float] = (1, 1)  # of F_E and F_T


def _row(density: int, values: tuple[float, ...], *totals: float) -> PublishedRow:
    case = roundabout(density, *values)
    kind = "priorities" if len(values) == 2 else "lights"
    return PublishedRow(f"density {density}, {kind}", case, totals[0], totals[1], totals[2])


def _weighed(weights: tuple[float, float], *rows: PublishedRow) -> list[PublishedRow]:
    return [row._replace(weights=weights) for row in rows]


_LIGHT, _HEAVY = (62, 26, 27, 47), (69, 29, 27, 44)

MERGE = [
    PublishedRow(
        "priority, strict", PaperCase(MERGE_PRIORITY, (0.64,), {"J.strict": 1}), 4.45, 3.66, 8.05
    ),
    PublishedRow(
        "priority, adaptive", PaperCase(MERGE_PRIORITY, (0.64,), {"J.strict": 0}), 4.45, 3.66, 8.05
    ),
    PublishedRow("light", PaperCase(MERGE_LIGHT, (5, 10), {}), 4.39, 3.78, 8.18),
]

ROUNDABOUT = [
    _row(15, (0.50, 0.50), 0.46, 1.52, 1.98),
    _row(15, _LIGHT, 0.36, 1.49, 1.86),
    _row(40, (0.34, 0.69), 1.04, 1.81, 2.85),
    _row(40, _HEAVY, 0.92, 1.91, 2.84),
    _row(80, (0.34, 0.68), 1.15, 1.88, 3.02),
    _row(80, _HEAVY, 1.03, 1.99, 3.02),
]

# For each row of ROUNDABOUT: the vehicles that enter, and the "total emissions (g/h)", which are
# the network's NOx rate summed over all the steps.
EMISSIONS = [
    (620, 576_328),
    (620, 458_563),
    (961, 1_316_544),
    (961, 1_169_322),
    (1012, 1_450_627),
    (1012, 1_299_261),
]

APPENDIX = [
    *_weighed(
        (10, 1),
        _row(15, (0.50, 0.50), 0.46, 1.52, 6.08),
        _row(15, _LIGHT, 0.36, 1.49, 5.12),
        _row(40, (0.28, 0.77), 0.10, 1.83, 12.13),  # its own F implies an F_E of 1.03
        _row(40, _HEAVY, 0.92, 1.91, 11.16),
        _row(80, (0.45, 0.74), 1.14, 1.88, 13.30),
        _row(80, _HEAVY, 1.03, 1.99, 12.26),
    ),
    *_weighed(
        (1, 10),
        _row(15, (0.50, 0.50), 0.46, 1.52, 15.68),
        _row(15, _LIGHT, 0.36, 1.49, 15.29),
        _row(40, (0.33, 0.67), 1.04, 1.81, 19.17),
        _row(40, _HEAVY, 0.92, 1.91, 20.06),
        _row(80, (0.34, 0.14), 1.15, 1.88, 19.94),
        _row(80, _HEAVY, 1.03, 1.99, 20.94),
    ),
    *_weighed(
        (100, 1),
        _row(15, (0.50, 0.50), 0.45, 1.52, 47.08),
        _row(15, _LIGHT, 0.36, 1.49, 37.74),
        _row(40, (0.26, 0.98), 1.01, 2.06, 103.53),
        _row(40, _HEAVY, 0.92, 1.91, 94.34),
        _row(80, (0.27, 0.98), 1.12, 2.17, 114.10),
        _row(80, _HEAVY, 1.03, 1.99, 104.69),
    ),
    *_weighed(
        (1, 100),
        _row(15, (0.50, 0.50), 0.46, 1.52, 152.67),
        _row(15, _LIGHT, 0.36, 1.49, 149.68),
        _row(40, (0.33, 0.67), 1.04, 1.81, 182.35),
        _row(40, _HEAVY, 0.92, 1.91, 192.32),
        _row(80, (0.33, 0.56), 1.15, 1.88, 188.93),
        _row(80, _HEAVY, 1.03, 1.99, 200.13),
    ),
]
