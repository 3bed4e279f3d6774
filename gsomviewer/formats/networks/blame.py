"""Naming the file in a refusal that comes from code which never sees its path."""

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
