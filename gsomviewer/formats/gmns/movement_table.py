"""movement.csv: the turns that cars may make, and their volumes."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from gsomviewer.formats.gmns.folder import Folder, GmnsRow
from gsomviewer.formats.gmns.link_table import Roads
from gsomviewer.formats.networks.graph import GraphLink
from gsomviewer.formats.networks.report import ImportReport, Section

_MAX_VOLUME = 100_000


class GmnsMovement(NamedTuple):
    """One row. Several may describe the same turn, each from its own lanes."""

    link: GraphLink
    onto: GraphLink
    row: GmnsRow


# The movements of each link that has any.
GmnsMovements = dict[GraphLink, list[GmnsMovement]]


def read_movements(folder: Folder, roads: Roads, report: ImportReport) -> GmnsMovements:
    """Read the movements that are open to cars. A link that lists any may make no other turn."""
    listed = defaultdict(list)
    for row in folder.table("movement", "node_id", "ib_link_id", "ob_link_id"):
        inbound, outbound = (roads.by_id.get(row[key], ()) for key in ("ib_link_id", "ob_link_id"))
        found = []
        for link, onto in product(inbound, outbound):
            if link.end is onto.start and link.end.id == row["node_id"]:
                found.append(GmnsMovement(link, onto, row))
        if inbound and outbound and not found:
            report.name(Section.DROPPED, "Movements whose links do not meet there", row["mvmt_id"])
        for movement in found:
            listed[movement.link].append(movement)
    movements = {}
    for link, own in listed.items():
        for_cars = [each for each in own if folder.admits_cars(each.row)]
        kept = [each for each in for_cars if each.onto.end is not link.start or _volume(each.row)]
        report.count(Section.DROPPED, "Movements that are not for cars", len(own) - len(for_cars))
        report.count(Section.DROPPED, "U-turns with no volume", len(for_cars) - len(kept))
        penalised = sum(bool(each.row.number("penalty")) for each in kept)
        report.count(Section.DROPPED, "Turn penalties", penalised)
        link.onward = list(dict.fromkeys(each.onto for each in kept))
        if kept:
            movements[link] = kept
    _set_volumes(movements)
    return movements


def _set_volumes(movements: GmnsMovements) -> None:
    """`volume` is no column of the specification, but converters from Synchro write it in veh/h."""
    for link, own in movements.items():
        if any(_volume(each.row) for each in own):
            for each in own:
                turn = link.turn(each.onto)
                turn.volume = (turn.volume or 0.0) + _volume(each.row)


def _volume(row: GmnsRow) -> float:
    if (volume := row.amount("volume") or 0.0) > _MAX_VOLUME:
        raise row.fault(f"volume is past the limit of {_MAX_VOLUME:,} veh/h.")
    return volume
