"""Dividing an import's progress among its stages."""

from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

from solver.progress import Progress, silently

__all__ = ["Progress", "silently", "tracked", "within"]

Item = TypeVar("Item")

_MAX_BETWEEN_REPORTS = 500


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
