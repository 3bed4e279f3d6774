"""Telling a network's file from a scenario or a table of counts, without loading any reader."""

import re
from pathlib import Path

from solver.files import decoded

_SUFFIXES = (".osm", ".pbf", ".xml", ".sumocfg", ".json", ".gz", ".bz2", ".xz")
_GMNS_TABLES = ("link.csv", "node.csv", "config.csv")
_HEAD_BYTES = 4096
_UTDF_SECTION = re.compile(
    r'^[ "]*\[(network|nodes|links|lanes|timeplans|phases)\][ ",;\t]*$',
    re.IGNORECASE | re.MULTILINE,
)


def is_network_file(path: Path) -> bool:
    """Whether opening this path should import a road network."""
    name = path.name.lower()
    return name.endswith(_SUFFIXES) or name in _GMNS_TABLES or path.is_dir() or is_utdf_file(path)


def is_utdf_file(path: Path) -> bool:
    """Whether a file begins as Synchro's combined UTDF file does."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    text = decoded(head, "latin-1") or ""
    return (
        bool(_UTDF_SECTION.search(text)) and re.search("RECORDNAME|INTID", text.upper()) is not None
    )
