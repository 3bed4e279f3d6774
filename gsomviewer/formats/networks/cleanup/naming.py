"""Ids short enough for a label: the file's own where they are, and otherwise numbers."""

import re
from collections.abc import Iterable
from itertools import count
from typing import TypeVar

from gsomviewer.formats.networks.graph import GraphLink, GraphNode

NamedPart = TypeVar("NamedPart", GraphLink, GraphNode)

_LONGEST_ID = 14
_SERIAL_NUMBER = re.compile(r"\d{7}")


def short_ids(prefixed: Iterable[tuple[NamedPart, str]]) -> dict[NamedPart, str]:
    """Give each part an id: its own if that is short and unique, or else its prefix + a number."""
    prefixes = dict(prefixed)
    owners: dict[str, NamedPart] = {}
    for part in prefixes:
        if _is_readable(part.id):
            owners.setdefault(part.id, part)
    ids = {part: id for id, part in owners.items()}
    numbers = {prefix: count(1) for prefix in prefixes.values()}
    for part, prefix in prefixes.items():
        while part not in ids:
            if (id := f"{prefix}{next(numbers[prefix])}") not in owners:
                ids[part] = id
    return ids


def _is_readable(id: str) -> bool:
    return 0 < len(id) <= _LONGEST_ID and id.isprintable() and not _SERIAL_NUMBER.search(id)
