"""The lanes of each link, where they lead, and what they can carry.

GMNS numbers a link's lanes from 1 on the left. Left pockets count down from −1, and right pockets
count on from its last lane.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from gsomviewer.formats.gmns.folder import Folder, GmnsRow
from gsomviewer.formats.gmns.link_table import Roads
from gsomviewer.formats.gmns.movement_table import GmnsMovement, GmnsMovements
from gsomviewer.formats.networks.graph import Graph, GraphLane, GraphLink
from gsomviewer.formats.networks.report import ImportReport, Section
from solver import limits
from solver.schema import Model

_USUAL_POCKET_M = 50.0
_AT_THE_END_WITHIN_M = 15.0
# The range of plausible saturation flows, in veh/h per lane.
_HIGHEST_FLOW, _LOWEST_DISCHARGE = 2600.0, 1200.0


@dataclass
class _Listed:
    """What lane.csv, segment.csv and segment_lane.csv say of one link."""

    for_cars: dict[int, bool] = field(default_factory=dict)  # along the whole link
    closed_pockets: set[int] = field(default_factory=set)
    left_pocket_m: float = 0.0
    right_pocket_m: float = 0.0


def read_lanes(
    folder: Folder, roads: Roads, movements: GmnsMovements, report: ImportReport
) -> None:
    """Set each link's lanes, and its stop line where its movements name their lanes."""
    listed = _read_tables(folder, roads, report)
    for link in (link for each in roads.by_id.values() for link in each):
        own, known = movements.get(link, []), listed.get(link) or _Listed()
        whole = sorted(
            number for number, is_open in known.for_cars.items() if is_open and number > 0
        )
        if not whole or 0 in known.for_cars:
            if link in roads.without_lanes:
                _infer_lanes(link, own, report)
            whole = list(range(1, link.lanes + 1))
        report.count(
            Section.DROPPED, "Lanes that are not for cars", max(link.lanes - len(whole), 0)
        )
        link.lanes = min(len(whole), limits.MAX_LANES)
        if len(link.onward) > 1 and own:
            link.stop_line = _stop_line(own, whole, known, report)


def read_capacities(graph: Graph, roads: Roads, movements: GmnsMovements) -> None:
    """Make each stated capacity a saturation flow. A movement's overrides its link's."""
    signalised = {link.end for link in graph.links if link.light}
    for link in graph.links:
        flow = _through_flow(movements.get(link, ()), graph.report) or roads.capacities.get(link)
        if not flow:
            continue
        if flow < _LOWEST_DISCHARGE and signalised & {link.start, link.end}:
            graph.report.count(Section.DROPPED, "Capacities at signals that already allow for red")
        elif flow <= _HIGHEST_FLOW:
            link.saturation_flow = flow
        else:
            _carry_as_a_whole(link, flow, graph.report)
    rated = sum(link.saturation_flow is not None for link in graph.links)
    graph.report.count(Section.READ, "Capacities, as saturation flows", rated)


def _carry_as_a_whole(link: GraphLink, capacity: float, report: ImportReport) -> None:
    """Take a capacity as the whole link's, and add the lanes that it needs.

    Models without lanes give capacities in this way, with 99,999 or the like for no limit.
    """
    family = Model(kind="triangular").family_on(link.speed_kmh, _HIGHEST_FLOW)
    most = Model().jam_density * link.speed_kmh * family.flow(family.critical_density(0.5), 0.5)
    lanes = max(math.ceil(capacity / most - 1e-9), link.lanes)
    if lanes > limits.MAX_LANES:
        report.count(Section.DROPPED, "Capacities so high that they stand for no limit")
        return
    report.count(Section.ASSUMED, "Capacities too high for one lane, taken as the whole link's")
    if lanes > link.lanes:
        added_km = (lanes - link.lanes) * link.length_m / 1000
        report.count(
            Section.ASSUMED, "Links given the lanes that their capacity needs", 1, added_km
        )
        link.lanes, link.stop_line = lanes, []
    link.saturation_flow = capacity / lanes


def _through_flow(movements: Sequence[GmnsMovement], report: ImportReport) -> float | None:
    flow = None
    for each in movements:
        if capacity := each.row.amount("capacity"):
            if flow is None and _is_through(each):
                flow = capacity / (len(_lane_numbers(each)) or each.link.lanes)
            else:
                report.count(Section.DROPPED, "Capacities of turns, which the turning factors set")
    return flow


def _read_tables(folder: Folder, roads: Roads, report: ImportReport) -> Mapping[GraphLink, _Listed]:
    listed: dict[GraphLink, _Listed] = defaultdict(_Listed)
    for row in folder.table("lane"):
        links = roads.by_id.get(row["link_id"], ())
        if len(links) == 1 and (number := _lane_number(row, "lane_num")) is not None:
            listed[links[0]].for_cars[number] = folder.admits_cars(row)
    at_ends = {}
    for row in folder.table("segment"):
        for link in roads.by_id.get(row["link_id"], ())[:1]:
            length_m = _length_at_end_m(row, link, roads.short_length_m)
            left, right = (row.number(f"{side}_lanes_added") or 0 for side in "lr")
            if length_m:
                at_ends[row["segment_id"]] = known = listed[link]
                if left > 0:
                    known.left_pocket_m = max(known.left_pocket_m, length_m)
                if right > 0:
                    known.right_pocket_m = max(known.right_pocket_m, length_m)
            is_changed = min(left, right) < 0 or (not length_m and max(left, right) > 0)
            report.count(
                Section.DROPPED, "Lanes added or dropped part way along a link", is_changed
            )
    for row in folder.table("segment_lane"):
        number = _lane_number(row, "lane_num")
        if row["segment_id"] in at_ends and number and not folder.admits_cars(row):
            at_ends[row["segment_id"]].closed_pockets.add(number)
    return listed


def _length_at_end_m(segment: GmnsRow, link: GraphLink, metres: float) -> float:
    """A segment's length if it reaches the link's stop line, and otherwise 0."""
    near_m, far_m = sorted((segment.amount(key) or 0) * metres for key in ("start_lr", "end_lr"))
    gap_m = near_m if segment["ref_node_id"] == link.end.id else link.length_m - far_m
    return far_m - near_m if gap_m <= _AT_THE_END_WITHIN_M else 0.0


def _infer_lanes(link: GraphLink, movements: Sequence[GmnsMovement], report: ImportReport) -> None:
    through = []
    for movement in filter(_is_through, movements):
        through += _lane_numbers(movement)
    if max(through, default=0) > 0:
        link.lanes = min(max(through), limits.MAX_LANES)
    else:
        report.count(Section.ASSUMED, "Links given one lane, or two on a freeway")


def _stop_line(
    movements: Sequence[GmnsMovement], whole: Collection[int], known: _Listed, report: ImportReport
) -> list[GraphLane]:
    closed = known.closed_pockets | {n for n, is_open in known.for_cars.items() if not is_open}
    numbers: dict[GraphLink, set[int]] = defaultdict(set)
    for each in movements:
        numbers[each.onto] |= set(_lane_numbers(each)) - (closed - set(whole))
    leads: dict[int, list[GraphLink]] = {number: [] for number in whole}
    for onto, own in numbers.items():
        # A lane far out from a turn's others is a cycle lane that the tables do not mark as one.
        strays = {n for n in own if n > max(whole) and n - 1 not in own and min(own) < n}
        for number in own - strays:
            leads.setdefault(number, []).append(onto)
    if not any(leads.values()):
        return []
    stop_line = []
    for number, to in sorted(leads.items()):
        length_m = None
        if number not in whole:
            length_m = known.left_pocket_m if number < min(whole) else known.right_pocket_m
            what = f"Turn pockets with no segment, given {_USUAL_POCKET_M:g} m"
            report.count(Section.ASSUMED, what, not length_m)
            length_m = length_m or _USUAL_POCKET_M
        stop_line.append(GraphLane(tuple(to), length_m=length_m))
    return stop_line


def _lane_numbers(movement: GmnsMovement) -> list[int]:
    """The numbers of the inbound lanes that a movement uses.

    GMNS gives the first and the last. utdf2gmns lists them all, counting from 0 on the right.
    """
    row = movement.row
    first, last = (_lane_number(row, key) for key in ("start_ib_lane", "end_ib_lane"))
    if first is None:
        indices = re.findall(r"\b[0-9]\b", row["ib_lane_indices"].removesuffix(".0"))
        numbers = (movement.link.lanes - int(index) for index in indices)
        return [number if number > 0 else number - 1 for number in numbers]
    first, last = sorted((first, first if last is None else last))
    return [number for number in range(first, last + 1) if number]


def _lane_number(row: GmnsRow, column: str) -> int | None:
    number = row.number(column)
    if number is not None and abs(number) > 2 * limits.MAX_LANES:
        raise row.fault(f"{column}: there can be no lane {number:g}.")
    return None if number is None else round(number)


def _is_through(movement: GmnsMovement) -> bool:
    return movement.row["type"].lower() in ("thru", "through")
