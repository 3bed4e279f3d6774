"""The signals and signs that `ctrl_type` marks on nodes and movements, however a tool spells it."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum

from gsomviewer.formats.gmns.folder import Folder, GmnsRow
from gsomviewer.formats.gmns.movement_table import GmnsMovements
from gsomviewer.formats.networks.graph import Graph, GraphLink, Precedence
from gsomviewer.formats.networks.lights import UNTIMED
from gsomviewer.formats.networks.report import ImportReport, Section


class CtrlType(Enum):
    """The kinds of junction control. Each value is a pattern, and the first match wins."""

    NONE = r"^(0(\.0)?|f|false|no|none|free)$|^no.?(control|signal)|un.?(signal|control)|non.?sig"
    SIGNAL = r"^(1(\.0)?|t|true|y|yes|tls)$|signal|traffic.?light|pre.?timed|actuated"
    ALL_WAY_STOP = r"(4|four|all).?(way|stop)|stop.?(4|all)|awsc"
    GIVE_WAY = r"stop|yield|give.?way|twsc|priority"
    ROUNDABOUT = r"roundabout"


_STATED_IN = ("ctrl_type", "control_type", "control", "is_signalized", "signalized", "signal")
# Columns that are about something else, and only sometimes name a control.
_NAMED_IN = ("osm_highway", "node_type")


def read_controls(graph: Graph, folder: Folder, movements: GmnsMovements) -> None:
    """Mark each signal as untimed, and each sign on its approach."""
    for place, meeting in graph.meetings().items():
        control = _control(folder.nodes[place.id], graph.report)
        by_link = {
            link: [_control(each.row, graph.report) for each in movements.get(link, ())]
            for link in meeting.incoming
        }
        found = {control}.union(*by_link.values())
        if CtrlType.SIGNAL in found:
            for link in meeting.incoming:
                link.light = UNTIMED
        elif CtrlType.ALL_WAY_STOP in found:
            for link in meeting.incoming:
                link.precedence = Precedence.ALL_WAY_STOP
        elif control is CtrlType.ROUNDABOUT:
            place.is_mini_roundabout = not any(link.is_ring for link in meeting.incoming)
        elif CtrlType.GIVE_WAY in found:
            _set_signs(by_link, graph.report)


def _control(row: GmnsRow, report: ImportReport) -> CtrlType | None:
    for column in (*_STATED_IN, *_NAMED_IN):
        text = row[column].lower()[:60] if column in row else ""
        if not text or (column in _NAMED_IN and not text[0].isalpha()):
            continue
        control = next((each for each in CtrlType if re.search(each.value, text)), None)
        if control is None and column in _STATED_IN:
            report.name(Section.DROPPED, f"Values of {column} that are not known", text)
        elif control not in (None, CtrlType.NONE):
            return control
    return None


def _set_signs(
    by_link: Mapping[GraphLink, Sequence[CtrlType | None]], report: ImportReport
) -> None:
    """An approach has a sign if all its movements do. A major road's left turn gives way anyway."""
    signed = [link for link, own in by_link.items() if set(own) == {CtrlType.GIVE_WAY}]
    if not signed:
        report.count(Section.ASSUMED, "Junctions with a sign, where the minor road gives way")
        return
    is_all_way = len(signed) == len(by_link) > 2
    minor = Precedence.ALL_WAY_STOP if is_all_way else Precedence.GIVES_WAY
    for link in by_link:
        link.precedence = minor if link in signed else Precedence.HAS_WAY
