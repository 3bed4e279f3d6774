"""The roads, their nodes and the turn restrictions of an OpenStreetMap file, as plain values."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from gsomviewer.formats.networks.limits import MAX_LINKS, MAX_ROADS, check_count
from gsomviewer.formats.networks.report import ImportReport, Section, shortened
from gsomviewer.formats.networks.road_classes import CLASSES
from gsomviewer.formats.osm import tags as reading
from gsomviewer.formats.osm.tags import Tags
from solver.errors import InputError

ROAD_KINDS = frozenset(CLASSES) | reading.MINOR_CLASSES
# After so many ways, a network that is already too large is refused without reading the rest.
_EARLY_CHECKS = (12_000, 24_000, 52_000)


class OsmWay(NamedTuple):
    nodes: list[int]
    tags: Tags


class Restriction(NamedTuple):
    tags: Tags
    members: list[tuple[str, str, int]]  # role, "n" for a node or "w" for a way, and id


@dataclass
class Extract:
    """What the readers of XML, PBF and JSON each fill."""

    report: ImportReport
    ways: dict[int, OsmWay] = field(default_factory=dict)
    restrictions: dict[int, Restriction] = field(default_factory=dict)
    lon_lats: dict[int, complex] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    has_nodes: bool = False

    def is_road(self, highway: str | None) -> bool:
        """Whether a way with this `highway` tag is wanted. Other highways are reported."""
        if highway and highway not in ROAD_KINDS:
            self.report.count(Section.DROPPED, "Paths and other ways that are not roads")
        return highway in ROAD_KINDS

    def add_way(self, id: int, nodes: list[int], tags: Tags) -> None:
        self.ways[id] = OsmWay(nodes, tags)
        check_count(len(self.ways), MAX_LINKS, "ways")
        if len(self.ways) in _EARLY_CHECKS:
            self.check_size(is_whole=False)

    def add_located_way(
        self, id: int, nodes: Iterable[tuple[int, complex | None]], tags: Tags
    ) -> None:
        """Add a way that holds its nodes' positions, as Overpass's `out geom` writes it.

        Where a node's id is left out, as 0, its position stands for it.
        """
        ids = []
        for node, at in nodes:
            ids.append(node if node or at is None else _id_by_position(at))
            if at is not None:
                self.lon_lats[ids[-1]] = at
        self.add_way(id, ids, tags)

    def check_size(self, is_whole: bool = True) -> None:
        """Refuse too many roads from the ways alone, as `limits.check_approaches` does from links.

        Until every way is read, what looks like a dead end may yet be joined, and is not counted.
        """
        roads = []
        for way in self.ways.values():
            is_road = way.tags["highway"] in CLASSES and len(way.nodes) > 1
            if is_road and (directions := reading.open_directions(way.tags)):
                roads.append((way.nodes, directions))
        arms = Counter(chain.from_iterable(nodes[1:] + nodes[:-1] for nodes, _ in roads))
        stops = {node for node, count in arms.items() if count > 2 or (is_whole and count == 1)}
        approaches = sum(
            sum(map(stops.__contains__, nodes[1:] if direction == "forward" else nodes[:-1]))
            for nodes, directions in roads
            for direction in directions
        )
        check_count(approaches, MAX_ROADS, "roads")
        check_count(sum(len(directions) for _, directions in roads), MAX_LINKS, "links")

    def check_has_nodes(self) -> None:
        if not self.has_nodes:
            self.report.say(Section.ASSUMED, "The file lists no nodes, so no signals or signs.")
        if self.ways and not self.lon_lats:
            raise InputError(
                "There are no roads for cars in it: its ways have no nodes with a position. "
                'End the Overpass query with "(._;>;); out;" or "out geom;".'
            )

    def take_remark(self, remark: str) -> None:
        """Overpass ends an answer that ran out of time or memory with a remark."""
        if "error" in remark.lower():
            raise InputError(f'Overpass cut this answer short: "{shortened(remark, 160)}"')


def _id_by_position(at: complex) -> int:
    """Far below any id that an editor gives to a new node."""
    return -(1 << 70) + (round(at.real * 1e7) << 32) + round(at.imag * 1e7)
