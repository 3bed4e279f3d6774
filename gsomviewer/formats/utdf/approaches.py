"""[Lanes]: each approach's movements, lanes, pockets, volumes and signs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from gsomviewer.formats.networks.graph import GraphLane, GraphLink, GraphNode, Meeting, Precedence
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.utdf.nodes_and_links import NodeType, UtdfLinks, node_type
from gsomviewer.formats.utdf.sections import UtdfFile, UtdfRecords
from solver import limits
from solver.schema import Model

_TURNS = ("U", "L2", "L", "T", "R", "R2")  # from left to right
_COLUMN = re.compile(rf"(NB|SB|EB|WB|NE|NW|SE|SW)({'|'.join(_TURNS)})")
_SHARES_LEFT, _SHARES_RIGHT = 1, 2
_MAX_VOLUME = 100_000
_UNUSED = {
    "Peds": "Pedestrians, who would hold up turning traffic",
    "Bicycles": "Bicycles, which would hold up turning traffic",
    "BusStops": "Buses that stop, except as they lower the saturation flow",
    "Midblock": "Mid-block volumes (the differences between junction volumes are used instead)",
}


@dataclass(eq=False)
class UtdfMovement:
    """One column of [Lanes]. One with no lanes of its own uses those of its `host`."""

    records: UtdfRecords
    column: str
    link: GraphLink
    onto: GraphLink
    lanes: int
    volume: float
    host: "UtdfMovement | None" = field(default=None, repr=False)

    @property
    def turn(self) -> str:
        return self.column[2:]

    @property
    def crosses_oncoming(self) -> bool:
        return self.turn[0] in "UL"

    def amount(self, record: str) -> float:
        return self.records.amount(record, self.column)


def read_junction(
    file: UtdfFile, place: GraphNode, meeting: Meeting, links: UtdfLinks, report: ImportReport
) -> list[UtdfMovement]:
    """Describe the approaches of one node, and return the movements that can be made there."""
    kind = node_type(file, place.id)
    if kind == NodeType.EXTERNAL:
        for link in meeting.incoming:
            link.onward = []
        return []
    approaches = _approaches(file, place.id, links, report)
    is_counted = any(each.volume for approach in approaches for each in approach)
    if kind != NodeType.BEND and not is_counted and meeting.is_crossed:
        report.name(Section.ASSUMED, "Junctions with no volumes, given made-up shares", place.id)
    if kind == NodeType.ROUNDABOUT:
        report.name(Section.ASSUMED, "Roundabouts modelled as one give-way node", place.id)
    made = []
    for approach in approaches:
        movements = _set_lanes(approach, file.metres_per_unit, report)
        _set_saturation_flow(movements)
        if is_counted:
            for each in movements:
                turn = each.link.turn(each.onto)
                turn.volume = (turn.volume or 0.0) + each.volume
        made += movements
    if kind == NodeType.UNSIGNALISED:
        _set_signs(approaches)
    return made


def report_unused(movements: Mapping[str, Sequence[UtdfMovement]], report: ImportReport) -> None:
    """Say what [Lanes] holds that could change the traffic, and is not simulated."""
    for node, own in movements.items():
        for record, what in _UNUSED.items():
            if any(each.amount(record) for each in own):
                report.name(Section.DROPPED, what, node)
        if any(0 < each.amount("PHF") < 1 for each in own):
            report.say(Section.DROPPED, "Peak-hour factors: each volume is spread over the hour.")
        if any(each.amount("HeavyVehicles") for each in own):
            report.say(Section.ASSUMED, "Heavy vehicles count as cars, but lower saturation flow.")
        if any(0 < each.amount("SatFlow") < each.volume for each in own):
            what = "Junctions that must jam, with volumes too high even for a constant green"
            report.name(Section.READ, what, node)


def _approaches(
    file: UtdfFile, node: str, links: UtdfLinks, report: ImportReport
) -> list[list[UtdfMovement]]:
    """The columns that lead from one link onto another, by approach and from left to right."""
    records = file.records("lanes", node)
    columns = [name for name in records.filled("Dest Node") if _COLUMN.fullmatch(name)]
    approaches = defaultdict(list)
    for column in sorted(columns, key=lambda name: _TURNS.index(name[2:])):
        up = records.id("Up Node", column) or file.records("links", node).id("Up ID", column[:2])
        link, onto = links.get((up, node)), links.get((node, records.id("Dest Node", column)))
        growth = records.amount("Growth", column) if records.text("Growth", column) else 100
        volume = records.amount("Volume", column) * growth / 100
        if volume > _MAX_VOLUME:
            raise records.fault("Volume", column, f"it is past the limit of {_MAX_VOLUME:,} veh/h.")
        if link and onto:
            lanes = min(round(records.amount("Lanes", column)), limits.MAX_LANES)
            approaches[link].append(UtdfMovement(records, column, link, onto, lanes, volume))
        elif volume:
            what = "Volumes from or onto a link that has no lanes"
            report.name(Section.DROPPED, what, f"{node} {column}")
    for column in records.filled("Volume"):
        if column not in columns and records.amount("Volume", column):
            report.name(Section.DROPPED, "Volumes with no Dest Node", f"{node} {column}")
    return [each for each in approaches.values() if any(movement.lanes for movement in each)]


def _set_lanes(
    approach: Sequence[UtdfMovement], metres_per_unit: float, report: ImportReport
) -> list[UtdfMovement]:
    """Lay out an approach's stop line, and return the movements that have a lane in it."""
    link = approach[0].link
    serving = {each: [[each] for _ in range(each.lanes)] for each in approach if each.lanes}
    for index, host in enumerate(approach):
        shared = round(host.amount("Shared")) if host.lanes else 0
        if shared & _SHARES_LEFT:
            serving[host][0] += _guests(host, reversed(approach[:index]))
        if shared & _SHARES_RIGHT:
            serving[host][-1] += _guests(host, approach[index + 1 :])
    for index, each in enumerate(approach):
        if each.volume and not (each.lanes or each.host):
            each.host = min(serving, key=lambda host: abs(approach.index(host) - index))
            serving[each.host][0 if index < approach.index(each.host) else -1].append(each)
            what = "Volumes with no lane, assigned to the nearest lane"
            report.name(Section.ASSUMED, what, f"{link.end.id} {each.column}")
    stop_line = [
        GraphLane(tuple(each.onto for each in users), length_m=length_m)
        for host, lanes in serving.items()
        for users, length_m in zip(lanes, _pockets_m(host, metres_per_unit), strict=True)
    ]
    if all(lane.length_m for lane in stop_line):
        longest = max(range(len(stop_line)), key=lambda index: stop_line[index].length_m or 0)
        stop_line[longest] = stop_line[longest]._replace(length_m=None)
    movements = [each for each in approach if each.lanes or each.host]
    link.stop_line, link.onward = stop_line, list(dict.fromkeys(each.onto for each in movements))
    link.lanes = min(sum(lane.length_m is None for lane in stop_line), limits.MAX_LANES)
    return movements


def _guests(host: UtdfMovement, outwards: Iterable[UtdfMovement]) -> list[UtdfMovement]:
    """The movements that share the host's lane: its neighbour, and any laneless ones beyond."""
    guests: list[UtdfMovement] = []
    for each in outwards:
        if guests and (guests[-1].lanes or each.lanes or each.turn == "U"):
            break
        guests.append(each)
        each.host = None if each.lanes else each.host or host
    return guests


def _pockets_m(group: UtdfMovement, metres_per_unit: float) -> list[float | None]:
    """For each of a group's lanes, its storage, or None if it runs the length of the link."""
    storage_m = group.amount("Storage") * metres_per_unit
    if group.turn == "T" or not 0 < storage_m < group.link.length_m:
        return [None] * group.lanes
    count = min(round(group.amount("StLanes")) or group.lanes, group.lanes)
    lanes = [storage_m if index < count else None for index in range(group.lanes)]
    return lanes if group.crosses_oncoming else lanes[::-1]


def _set_saturation_flow(movements: Sequence[UtdfMovement]) -> None:
    """Set an approach's saturation flow per lane from its busiest lane group.

    Synchro's value includes turning factors. They are removed, because the model applies its own.
    """
    model = Model()
    factors = {"T": 1.0, "L": model.far_turn_factor} | dict.fromkeys("UR", model.near_turn_factor)
    groups = {
        host: [each for each in movements if host in (each, each.host)]
        for host in movements
        if host.lanes and host.amount("SatFlow")
    }
    if groups:
        host = max(groups, key=lambda host: (sum(each.volume for each in groups[host]), host.lanes))
        volume = sum(each.volume for each in groups[host])
        cars = sum(each.volume * factors[each.turn[0]] for each in groups[host])
        factor = cars / volume if volume else factors[host.turn[0]]
        host.link.saturation_flow = host.amount("SatFlow") / host.lanes * factor


def _set_signs(approaches: Sequence[Sequence[UtdfMovement]]) -> None:
    signed = {each[0].link: _has_sign(each[0]) for each in approaches}
    if any(signed.values()):
        is_all_way = len(signed) > 1 and all(signed.values())
        minor = Precedence.ALL_WAY_STOP if is_all_way else Precedence.GIVES_WAY
        for link, has_sign in signed.items():
            link.precedence = minor if has_sign else Precedence.HAS_WAY


def _has_sign(movement: UtdfMovement) -> bool:
    """Whether an approach has a sign. UTDF gives it in just one column, perhaps an unused one."""
    records, direction = movement.records, movement.column[:2]
    own = (name for name in records.filled("SignControl") if name.startswith(direction))
    return any(records.amount("SignControl", name) for name in own)
