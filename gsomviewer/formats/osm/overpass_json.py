"""Reading the JSON that Overpass and OpenStreetMap's own API answer with."""

import json
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from gsomviewer.formats.networks.progress import Progress, tracked
from gsomviewer.formats.networks.source import SourceFile
from gsomviewer.formats.osm.extract import Extract, Restriction
from solver.errors import InputError
from solver.files import decoded


def read_json(source: SourceFile, extract: Extract, progress: Progress) -> None:
    """Fill the extract from `out`, `out center` or `out geom`, with the elements in any order."""
    answer = _parsed(source.data)
    if not isinstance(elements := answer.get("elements"), list):
        kind = "GeoJSON, which does not say where roads join" if "features" in answer else "JSON"
        raise InputError(f'This is {kind}. Give Overpass\'s raw data, with a list of "elements".')
    extract.take_remark(str(answer.get("remark", "")))
    for number, element in enumerate(tracked(elements, progress, "Reading elements"), start=1):
        try:
            _take(element, extract)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            raise InputError(f"Element {number:,} is not a whole node, way or relation.") from None
    extract.check_size()
    wanted = {node for way in extract.ways.values() for node in way.nodes}
    extract.lon_lats = {id: at for id, at in extract.lon_lats.items() if id in wanted}
    extract.node_tags = {id: tags for id, tags in extract.node_tags.items() if id in wanted}


def _parsed(data: bytes) -> Mapping[str, Any]:
    try:
        answer = json.loads(decoded(data, "cp1252") or "")
    except json.JSONDecodeError as error:
        raise InputError(f"The file is damaged or cut short at line {error.lineno}.") from None
    except (ValueError, RecursionError):
        raise InputError("The file is damaged: it holds an enormous number or nesting.") from None
    return answer if isinstance(answer, dict) else {}


def _take(element: Mapping[str, Any], extract: Extract) -> None:
    kind = element["type"]
    if kind not in ("node", "way", "relation") or element.get("visible") is False:
        return
    id, tags = int(element["id"]), element.get("tags") or {}
    if kind == "node":
        extract.has_nodes = True
        if (at := _position(element)) is not None:
            extract.lon_lats[id] = at
        if tags:  # `out skel` lists a node again without them
            extract.node_tags[id] = _as_text(tags)
    elif kind == "way" and extract.is_road(tags.get("highway")):
        nodes = list(map(int, element.get("nodes", ())))
        if shape := element.get("geometry"):
            located = zip_longest(nodes, map(_position, shape))
            extract.add_located_way(id, ((n or 0, at) for n, at in located), _as_text(tags))
        else:
            extract.add_way(id, nodes, _as_text(tags))
    elif kind == "relation" and tags.get("type", "").startswith("restriction"):
        members = [(m["role"], m["type"][:1], int(m["ref"])) for m in element.get("members", ())]
        extract.restrictions[id] = Restriction(_as_text(tags), members)


def _position(point: Mapping[str, Any] | None) -> complex | None:
    """None for a point that a bounding box clipped, or that is not on the globe."""
    if not point or "lat" not in point:
        return None
    lon, lat = float(point["lon"]), float(point["lat"])
    return complex(lon, lat) if abs(lon) <= 180 and abs(lat) <= 90 else None


def _as_text(tags: Mapping[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in tags.items()}
