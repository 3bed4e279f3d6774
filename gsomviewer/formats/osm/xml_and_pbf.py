"""Reading OpenStreetMap's XML and PBF with osmium, in the dialects of JOSM and Overpass too."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from gsomviewer.formats.networks.limits import MAX_LINKS, MAX_OSM_OBJECTS, check_count
from gsomviewer.formats.networks.progress import Progress, tracked
from gsomviewer.formats.networks.report import Section, shortened
from gsomviewer.formats.networks.source import SourceFile
from gsomviewer.formats.osm.extract import ROAD_KINDS, Extract, Restriction
from solver.errors import InputError
from solver.extras import require

_PBF_BLOCK, _OBJECTS_IN_A_BLOCK = b"\x0a\x07OSMData", 8000
_ROAD_TAG = re.compile(rf"""highway["'] v=["'](?:{"|".join(sorted(ROAD_KINDS))})["']""".encode())
_DELETE = re.compile(rb"""action=["']delete["']""")
_KIND_AND_ID = re.compile(rb"""<(n|w|r)\w+(?:\s[^<>]*?)?\sid=["'](-?\d{1,18})["']""")
_REMARK = re.compile(rb"<remark>([^<]*)")
# What Overpass adds for `out center` and `out geom`, which osmium refuses.
_CENTRE = re.compile(rb"<center\s[^<>]*/>")
_MEMBER_SHAPE = re.compile(rb"(<member\s[^<>]*+)(?<!/)>(?:\s*+<nd\b[^<>]*+>)*+\s*+</member>")
_WAY_OR_RELATION = re.compile(rb"<(?:way|relation)\s")
_LOCATED_NODE = re.compile(rb"<nd\s[^<>]*lat=")
_LONGEST_START_TAG = 2000
_TAIL_BYTES = 4000


def read_xml_or_pbf(source: SourceFile, extract: Extract, progress: Progress) -> None:
    """Fill the extract in two passes, so that any order will do and only roads' nodes are kept.

    osmium's location index goes unused, since it refuses the negative ids of an editor's new nodes.
    """
    osmium = require("osmium", "maps", "Importing OpenStreetMap")
    is_xml = source.kind != "pbf"
    _check_counts(source.data, is_xml)
    data, deleted = source.data, set()
    if is_xml:
        if remark := _REMARK.search(data[-_TAIL_BYTES:]):
            extract.take_remark(remark[1].decode(errors="replace"))
        data, deleted = _as_osmium_wants(source), _marked_deleted(data)
        extract.report.count(Section.DROPPED, "Objects deleted in an editor", len(deleted))

    def objects(part: bytes, kinds: Any, doing: str, *filters: Any) -> Iterator[Any]:
        reader = osmium.FileProcessor(osmium.io.FileBuffer(part, source.kind), kinds)
        for each in filters:
            reader = reader.with_filter(each)
        for item in tracked(reader, progress, doing):
            if not deleted or (item.type_str(), item.id) not in deleted:
                yield item

    try:
        if not is_xml:
            is_road = osmium.filter.TagFilter(*(("highway", kind) for kind in ROAD_KINDS))
            _check_ways(objects(data, osmium.osm.WAY, "Counting ways", is_road))
        rest = _without_leading_nodes(data) if is_xml else data
        tagged = osmium.filter.KeyFilter("highway", "type")
        items = objects(rest, osmium.osm.WAY | osmium.osm.RELATION, "Reading ways", tagged)
        _take_ways(items, extract, may_be_located=not is_xml or bool(_LOCATED_NODE.search(rest)))
        extract.check_size()
        if extract.ways:
            _take_nodes(objects(data, osmium.osm.NODE, "Reading nodes"), extract)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        fault = shortened(str(error), 120)
        raise InputError(f"The file is damaged or cut short ({fault}).") from None


def _check_counts(data: bytes, is_xml: bool) -> None:
    """Refuse too many objects by counting in the bytes, which is far quicker than parsing."""
    if is_xml:
        _check_ways(_ROAD_TAG.finditer(data))
        objects = data.count(b" id=")
    else:
        objects = (
            data.count(_PBF_BLOCK) - 3
        ) * _OBJECTS_IN_A_BLOCK  # each kind's last is part full
    check_count(objects, MAX_OSM_OBJECTS, "map objects")


def _check_ways(ways: Iterator[object]) -> None:
    check_count(sum(1 for _ in islice(ways, MAX_LINKS + 1)), MAX_LINKS, "ways")


def _without_leading_nodes(xml: bytes) -> bytes:
    """Blank the nodes, which the first pass does not need. Their lines stay, for messages."""
    start, first = xml.find(b"<node "), _WAY_OR_RELATION.search(xml)
    if first is None or not 0 <= start < first.start() or xml.find(b"<!", 0, first.start()) >= 0:
        return xml
    return xml[:start] + b"\n" * xml.count(b"\n", start, first.start()) + xml[first.start() :]


def _as_osmium_wants(source: SourceFile) -> bytes:
    data = _CENTRE.sub(b"", source.data)
    if b"</member>" in data:
        data = _MEMBER_SHAPE.sub(rb"\1/>", data)
    return data if "version" in source.root else data.replace(b"<osm", b'<osm version="0.6"', 1)


def _marked_deleted(data: bytes) -> set[tuple[str, int]]:
    """The objects that JOSM has deleted, and keeps in its file until they are uploaded."""
    starts = (
        data.rfind(b"<", max(mark.start() - _LONGEST_START_TAG, 0), mark.start())
        for mark in _DELETE.finditer(data)
    )
    tags = (_KIND_AND_ID.match(data, at, at + _LONGEST_START_TAG) for at in starts if at >= 0)
    return {(tag[1].decode(), int(tag[2])) for tag in tags if tag}


def _take_ways(items: Iterator[Any], extract: Extract, may_be_located: bool) -> None:
    for item in items:
        if item.deleted:
            continue
        if item.is_relation():
            if item.tags.get("type", "").startswith("restriction"):
                members = [(member.role, member.type, member.ref) for member in item.members]
                extract.restrictions[item.id] = Restriction(dict(item.tags), members)
        elif extract.is_road(item.tags.get("highway")):
            nodes = list(item.nodes)
            if may_be_located and any(node.location.valid() for node in nodes):
                located = ((node.ref, _position(node)) for node in nodes)
                extract.add_located_way(item.id, located, dict(item.tags))
            else:
                extract.add_way(item.id, [node.ref for node in nodes], dict(item.tags))


def _take_nodes(nodes: Iterator[Any], extract: Extract) -> None:
    wanted = {node for way in extract.ways.values() for node in way.nodes}
    for count, node in enumerate(nodes, start=1):
        check_count(count, MAX_OSM_OBJECTS, "map objects")
        if node.id in wanted and not node.deleted:
            extract.has_nodes = True
            if (at := _position(node)) is not None:
                extract.lon_lats[node.id] = at
            if node.tags:
                extract.node_tags[node.id] = dict(node.tags)


def _position(node: Any) -> complex | None:
    return complex(node.lon, node.lat) if node.location.valid() else None
