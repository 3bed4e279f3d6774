"""One road's lanes, laid out along its centre line.

A *station* is a distance along the centre line, and an *offset* a distance across it towards the
kerb. Lanes are counted from the middle of the street to the kerb, on either driving side.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gsomviewer.app.map.camera import Points
from gsomviewer.app.map.centre_lines import rounded, unit
from gsomviewer.app.map.road_projection import TRUE_LANE_M
from solver.arrays import Floats

_STEP_M = 1.5
_MAX_STEPS = 500
_STRAIGHT_WITHIN_M = 1e-4
# A pocket opens over its taper. The street widens for it more gently, beforehand.
_TAPER_M, WIDENING_M = 12.0, 30.0
# Where an opposite road is drawn this far on the wrong side, it is still put right.
_WRONG_SIDE_M = 3.0


class RoadAxis:
    """A road's centre line in short even steps."""

    def __init__(self, corners: Points, side: float) -> None:
        line = rounded(corners, np.zeros(len(corners), np.int64))[0]
        along_m = np.append(0.0, np.abs(np.diff(line)).cumsum())
        self.length_m = max(float(along_m[-1]), 1e-3)
        steps = int(np.clip(self.length_m / _STEP_M, 4, _MAX_STEPS))
        self.stations: Floats = np.linspace(0, self.length_m, steps + 1)
        self.points: Points = np.interp(self.stations, along_m, line)
        self.headings = unit(np.gradient(self.points))
        self.to_kerb: Points = self.headings * -1j * side

    def locate(self, points: Points) -> tuple[Floats, Floats]:
        """The station and offset of each point. Stations run on past the road's ends."""
        nearest = np.abs(points[:, None] - self.points).argmin(axis=1)
        away = points - self.points[nearest]
        along_m = (away / self.headings[nearest]).real
        return self.stations[nearest] + along_m, (away / self.to_kerb[nearest]).real


class DrawnGroup(NamedTuple):
    """A lane group as it is drawn."""

    place: int  # in `movements.lane_groups`
    lanes: int
    opens_at: float | None  # for a pocket, the share of the road that lies before it


class Widths:
    """How wide each of a road's lane groups is, at every station of its axis."""

    def __init__(
        self, axis: RoadAxis, groups: Sequence[DrawnGroup], start_m: float, end_m: float
    ) -> None:
        self.axis, self.groups, self.start_m, self.end_m = axis, groups, start_m, end_m
        self.full_from_m = [start_m + (g.opens_at or 0.0) * (end_m - start_m) for g in groups]
        self.of_groups = self._opened(_TAPER_M)
        first_whole = next(i for i, group in enumerate(groups) if group.opens_at is None)
        self.through_m = TRUE_LANE_M * sum(g.lanes for g in groups if g.opens_at is None)
        # The pockets on the side of oncoming traffic, and the room that the street makes for them.
        self.inner_pockets: Floats = self.of_groups[:first_whole].sum(axis=0)
        self.median: Floats = self._opened(_TAPER_M + WIDENING_M)[:first_whole].sum(axis=0)

    def _opened(self, over_m: float) -> Floats:
        rows = []
        for group, full_m in zip(self.groups, self.full_from_m, strict=True):
            run_m = max(min(over_m, full_m - self.start_m), 1e-6)
            share = np.clip((self.axis.stations - full_m) / run_m + 1, 0, 1)
            share = share * share * (3 - 2 * share)
            rows.append(TRUE_LANE_M * group.lanes * np.where(group.opens_at is None, 1.0, share))
        return np.array(rows)


class DrawnLane(NamedTuple):
    group: int  # its group's place in `movements.lane_groups`
    is_pocket: bool
    opens_m: float  # the station at which it begins to open
    full_m: float  # and that from which it has its whole width
    inner: Floats  # the offsets of its two edges
    outer: Floats

    @property
    def middle(self) -> Floats:
        return (self.inner + self.outer) / 2


class Carriageway:
    """A road's lanes, moved aside for the `opposites` that run beside it the other way."""

    def __init__(self, widths: Widths, opposites: Sequence[Widths]) -> None:
        self.axis, self.start_m, self.end_m = widths.axis, widths.start_m, widths.end_m
        self.is_two_way = bool(opposites)
        shift = hatched = np.zeros(len(self.axis.stations))
        for opposite in opposites:
            needed, spare = _room_for(widths, opposite)
            shift, hatched = np.maximum(shift, needed), np.maximum(hatched, spare)
        edge = shift - widths.through_m / 2 - widths.inner_pockets
        self.median_edge: Floats = edge - hatched  # the road's half of any painted island
        self.lanes: list[DrawnLane] = []
        for group, full_m, width in zip(
            widths.groups, widths.full_from_m, widths.of_groups, strict=True
        ):
            is_pocket, opens_m = group.opens_at is not None, max(full_m - _TAPER_M, self.start_m)
            for _ in range(group.lanes):
                outer = edge + width / group.lanes
                self.lanes.append(DrawnLane(group.place, is_pocket, opens_m, full_m, edge, outer))
                edge = outer
        self.inner_edge, self.kerb = self.lanes[0].inner, edge
        # Straight stretches are drawn from their two ends alone.
        edges = np.array([self.median_edge, self.inner_edge, edge]) * self.axis.to_kerb
        bends = np.abs(np.diff(self.axis.points + edges, 2)).max(axis=0) > _STRAIGHT_WITHIN_M
        self._bends_m = self.axis.stations[1:-1][bends]

    def at(self, offsets: Floats, stations_m: Floats | float) -> Points:
        """The points of a line of offsets at these stations."""
        axis = self.axis
        return np.asarray(
            np.interp(stations_m, axis.stations, axis.points + offsets * axis.to_kerb)
        )

    def heading_at(self, station_m: float) -> complex:
        """The unit vector along the road."""
        return complex(unit(np.interp([station_m], self.axis.stations, self.axis.headings))[0])

    def line(self, offsets: Floats, from_m: float = 0.0, to_m: float = np.inf) -> Points:
        """A line of offsets between two stations, kept clear of the junctions."""
        from_m = max(from_m, self.start_m)
        to_m = min(to_m, self.end_m)
        stations = self.axis.stations
        between = stations[(stations > from_m) & (stations < to_m)]
        return self.at(offsets, np.concatenate([[from_m], between, [to_m]]))

    def outline(self) -> Points:
        """The edge of the paved surface."""
        return np.append(self.line(self.median_edge), self.line(self.kerb)[::-1])

    def covers(self, points: Points, margin_m: float = 0.0) -> np.ndarray:
        """Which points lie on the road, taken from node to node."""
        stations, offsets = self.axis.locate(points)
        inner = np.interp(stations, self.axis.stations, self.median_edge) - margin_m
        outer = np.interp(stations, self.axis.stations, self.kerb) + margin_m
        is_beside = (stations > 0) & (stations < self.axis.length_m)
        return is_beside & (offsets > inner) & (offsets < outer)

    def station_of(self, share: Floats | float) -> Floats:
        """Where a share of the simulated road is drawn: its cells end at the stop line."""
        return self.start_m + np.multiply(share, self.end_m - self.start_m)


def _room_for(own: Widths, opposite: Widths) -> tuple[Floats, Floats]:
    """How far a road must move towards its kerb, and how much of that no lane fills."""
    stations, offsets = opposite.axis.locate(own.axis.points)
    past_end_m = np.abs(stations - np.clip(stations, 0, opposite.axis.length_m))
    apart_m = np.maximum(-offsets, offsets - 2 * _WRONG_SIDE_M) + past_end_m / 4
    median = own.median + np.interp(stations, opposite.axis.stations, opposite.median)
    pockets = own.inner_pockets + np.interp(
        stations, opposite.axis.stations, opposite.inner_pockets
    )
    own_share = own.through_m / (own.through_m + opposite.through_m)
    shift = np.maximum(own.through_m / 2 - own_share * apart_m + median / 2, 0)
    return shift, np.minimum((median - pockets) / 2, shift)
