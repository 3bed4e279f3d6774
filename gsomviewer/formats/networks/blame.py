"""Adds a file's path to errors raised by code that does not know it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solver.errors import InputError


@contextmanager
def errors_prefixed_with(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
