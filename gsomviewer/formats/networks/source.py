"""Unpacking a network file within the size limit, and telling its format from its content."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from gsomviewer.formats.networks.limits import (
    CUT_IT_DOWN,
    MAX_JSON_BYTES,
    MAX_PBF_BYTES,
    MAX_SLOWLY_PACKED_BYTES,
    MAX_XML_BYTES,
)
from gsomviewer.formats.networks.progress import Progress
from gsomviewer.formats.networks.report import shortened
from solver.errors import InputError

_HEAD_BYTES = 64
_CHUNK_BYTES = 1 << 20
# After this many unpacked bytes, the full size is estimated from the compression ratio.
_SAMPLE_BYTES = 8 * _CHUNK_BYTES
_SUFFIXES = re.compile(r"(\.(osm|pbf|net|sumocfg|xml|json|csv|gz|bz2|xz))+$", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(r"""\A(<\?xml[^>]{0,80}?encoding=["'])([\w.-]{1,40})""")
_FORMATS = (
    "Give OpenStreetMap (.osm, .osm.pbf, Overpass .json), SUMO (.sumocfg, .net.xml), "
    "Synchro (UTDF .csv) or a GMNS folder."
)
_GZIP, _BZIP2, _XZ, _ZIP = b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04"
_DAMAGE = (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError)

SUMO_CONFIG_ROOTS = ("configuration", "sumoConfiguration")
SUMO_ROOTS = ("net", *SUMO_CONFIG_ROOTS)


class SourceFile(NamedTuple):
    """A network file, unpacked."""

    path: Path
    data: bytes
    kind: str  # "pbf", "json", or the XML root: "osm" or "net"
    root: Mapping[str, str]  # the root's attributes

    @property
    def title(self) -> str:
        return title_of(self.path)


def title_of(path: Path) -> str:
    """A name for the scenario, from its file's."""
    words = _SUFFIXES.sub("", path.name).replace("_", " ")
    return words[:1].upper() + words[1:]


def load_source(path: Path, progress: Progress, *, any_root: bool = False) -> SourceFile:
    """Read a file of XML, JSON or PBF, which may be packed."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file.")
    with path.open("rb") as file:
        _check_size(path, path.stat().st_size, _size_limit(file.read(_HEAD_BYTES)))
        try:
            data = _read(path, file, progress)
        except _DAMAGE as error:
            raise InputError(f"{path} is damaged or cut short: {error}.") from None
    if _is_pbf(data):
        return SourceFile(path, data, "pbf", {})
    if _is_json(data):
        return SourceFile(path, data, "json", {})
    if not data or data.isspace():
        raise InputError(f"{path} is empty.")
    data = _as_parsers_want(data)
    return SourceFile(path, data, *_root(path, data, any_root))


def _is_pbf(data: bytes) -> bool:
    return b"OSMHeader" in data[:16]


def _is_json(data: bytes) -> bool:
    """Whether the data starts with "{". Zeros and byte-order marks are skipped, for UTF-16/32."""
    return data[:_HEAD_BYTES].lstrip(b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{")


def _size_limit(head: bytes) -> int:
    if head.startswith((_BZIP2, _XZ)):
        return MAX_SLOWLY_PACKED_BYTES
    if _is_pbf(head):
        return MAX_PBF_BYTES
    if _is_json(head):
        return MAX_JSON_BYTES
    return MAX_XML_BYTES


def _check_size(path: Path, size: float, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path} holds more than the limit of {limit / 1e6:g} MB. {CUT_IT_DOWN}")


def _unpacking(path: Path, file: IO[bytes]) -> IO[bytes] | io.BufferedIOBase:
    file.seek(0)
    mark = file.read(6)
    file.seek(0)
    if mark.startswith(_GZIP):
        return gzip.open(file)
    if mark.startswith(_BZIP2):
        return bz2.open(file)
    if mark.startswith(_XZ):
        return lzma.open(file)
    if mark.startswith(_ZIP):
        raise InputError(f"{path} is a zip archive. Unpack it, and import what it holds.")
    return file


def _read(path: Path, file: IO[bytes], progress: Progress) -> bytes:
    stream, packed_size, whole = _unpacking(path, file), path.stat().st_size, io.BytesIO()
    chunk = stream.read(_CHUNK_BYTES)
    limit = _size_limit(chunk)
    while chunk:
        whole.write(chunk)
        share_read = file.tell() / packed_size if whole.tell() >= _SAMPLE_BYTES else 1
        _check_size(path, whole.tell() / share_read, limit)
        progress(None, f"Opening {path.name}")
        chunk = stream.read(_CHUNK_BYTES)
    return whole.getvalue()


def _as_parsers_want(data: bytes) -> bytes:
    """Convert XML to UTF-8 with no leading blanks. A byte-order mark overrules the declaration."""
    data = data.removeprefix(codecs.BOM_UTF8).lstrip()
    declared = _DECLARED_ENCODING.match(data[:200].decode("latin-1"))
    encoding = declared[2].lower() if declared else "utf-8"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    if encoding != "utf-8":
        with suppress(LookupError, ValueError):  # the parser then names the fault
            text = data.decode(encoding).lstrip()
            return _DECLARED_ENCODING.sub(r"\1UTF-8", text, count=1).encode()
    return data


def _root(path: Path, data: bytes, any_root: bool) -> tuple[str, Mapping[str, str]]:
    """Return the root element's tag and attributes, refusing any DOCTYPE.

    Entities can be declared only before the root, so no later parser ever meets one.
    """
    try:
        _, root = next(iterparse(io.BytesIO(data), events=("start",), forbid_dtd=True))
    except DefusedXmlException:
        raise InputError(
            f"{path} has a DOCTYPE, which can declare XML entities. These are never expanded or "
            "fetched, and no network needs one: remove it."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not a network, or is damaged ({error}). {_FORMATS}") from None
    if not any_root and root.tag not in ("osm", *SUMO_ROOTS):
        kind = shortened(root.tag.rpartition("}")[2], 40)
        raise InputError(f"{path} is XML of the kind <{kind}>, which is not a network. {_FORMATS}")
    return root.tag, dict(root.attrib)
