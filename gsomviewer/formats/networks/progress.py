"""Saying how far an import has got. The listener cancels it by raising."""

from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")

# Called with the share done (None if unknown) and what is being done.
Progress = Callable[[float | None, str], None]

_MAX_BETWEEN_REPORTS = 500


def silently(share: float | None, doing: str) -> None:
    """The listener for those who do not care."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """The listener for a part of the work that runs from `start` to `end` of the whole."""

    def report(share: float | None, doing: str) -> None:
        progress(None if share is None else start + share * (end - start), doing)

    return report


def tracked(items: Iterable[Item], progress: Progress, doing: str) -> Iterator[Item]:
    total = len(items) if isinstance(items, Sized) else 0
    stride = min(total // 100 + 1, _MAX_BETWEEN_REPORTS) if total else _MAX_BETWEEN_REPORTS
    for done, item in enumerate(items):
        if done % stride == 0:
            progress(done / total if total else None, doing)
        yield item
