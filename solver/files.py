"""Reading text as people save it, and writing files so that a failure loses nothing."""

import codecs
import hashlib
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solver.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_OPEN_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path, max_bytes)
    text = decoded(data)
    if text is None:
        _refuse_damaged_utf8(path, data)
        text = decoded(data, "cp1252")
    if text is None:
        raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return text


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")
    return data


def digest_of(path: Path) -> bytes | None:
    """A checksum of the file's contents, or None if it is not an ordinary file that can be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return None


def decoded(data: bytes, *code_pages: str) -> str | None:
    """As Unicode if it is, or else in the first of these code pages that fits."""
    for encoding in _marked_encoding(data) or ("utf-8", *code_pages):
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            if "\0" not in text:
                return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return None


def _refuse_damaged_utf8(path: Path, data: bytes) -> None:
    """Reading it as Windows-1252 for the sake of a stray byte would garble all its accents."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    if 0 < 2 * strays < len(text) - len(text.encode("ascii", "ignore")):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 like the rest. Type it again.")


def _marked_encoding(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 shows as a zero beside every Latin letter.
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return ("utf-16-le",)
    if start[::2].count(0) > len(start) / 4:
        return ("utf-16-be",)
    return ()


def is_stream(path: Path) -> bool:
    """Whether a path is a pipe, a device or standard output, which are never replaced."""
    if _descriptor_of(path) is not None:
        return True
    return path.exists() and not (path.is_file() or path.is_dir())


def check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"Cannot write {path}: the file is read-only.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only once it is written whole."""
    try:
        descriptor = _descriptor_of(path)
        if descriptor is not None and path.is_file():
            yield from _scratch_sent_to(descriptor, path.suffix)
        elif is_stream(path):
            yield path
        else:
            check_replaceable(path)
            yield from _scratch_moved_to(Path(os.path.realpath(path)))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _descriptor_of(path: Path) -> int | None:
    if found := _OPEN_DESCRIPTOR.fullmatch(str(path)):
        return int(found[1])
    return _STANDARD_STREAMS.get(str(path))


def _scratch_sent_to(descriptor: int, suffix: str) -> Iterator[Path]:
    """For /dev/stdout under `>> FILE`: opening it by name would empty that file."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"part{suffix}")
        scratch.touch()
        yield scratch
        with scratch.open("rb") as source, open(descriptor, "wb", closefd=False) as stream:
            shutil.copyfileobj(source, stream)


def _scratch_moved_to(target: Path) -> Iterator[Path]:
    scratch = target.parent / f".{uuid.uuid4().hex[:12]}.part{target.suffix}"
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.is_file():
            with suppress(OSError):  # some drives have no permissions to copy
                shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
