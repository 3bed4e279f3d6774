"""Numba's cache, with a checksum at the end of each file.

Numba runs whatever machine code it finds, so a damaged file would crash the process. Each file
carries its own checksum and is replaced in one step, so processes can share the cache.
"""

import hashlib
import io
import logging
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from numba.core.caching import IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size

_log = logging.getLogger(__name__)


def verify_cache_of(dispatcher: Any) -> None:
    """Make a cached function treat a damaged file as a missing one, and so compile again."""
    dispatcher._cache._cache_file.__class__ = _VerifiedFiles


class _VerifiedFiles(IndexDataCacheFile):
    """The index and the data files of one function. Pickle ignores the checksum that follows it."""

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue())
            file.write(hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> dict[Any, str]:
        return super()._load_index() if _intact_content(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        content = _intact_content(self._data_path(name))
        return pickle.loads(content) if content else None


def _intact_content(path: str) -> bytes | None:
    try:
        data = Path(path).read_bytes()
    except FileNotFoundError:
        return None
    content, checksum = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:]
    if hashlib.sha256(content).digest() != checksum:
        _log.debug("%s is damaged, and will be compiled again", path)
        return None
    return content
