"""Hands the work of a search or a retiming to this machine's threads, or to a Dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from solver.errors import InputError
from solver.progress import ProgressToken
from solver.search.cluster import open_cluster

Answer = TypeVar("Answer")

MAX_WORKERS = 1024
_POLL_S = 0.03


class Pool:
    """Calls a function on many sets of arguments, several at once.

    While it waits it polls the progress token, and raises `Cancelled` soon after a cancel. On
    threads, the function is also passed a keyword `check`, which it should call often to be
    cancelled in the same way.

    Attributes:
        width: How many calls run at once.
    """

    def __init__(
        self,
        executor: Executor,
        width: int,
        while_waiting: Callable[[], None],
        **keywords: Callable[[], None],
    ) -> None:
        self.width = width
        self._executor = executor
        self._while_waiting = while_waiting
        self._keywords = keywords

    def in_order(self, function: Callable[..., Answer], calls: Sequence[tuple]) -> list[Answer]:
        """Return the answer for each tuple of arguments."""
        answers = dict(self._answers(function, calls, len(calls)))
        return [answers[index] for index in range(len(calls))]

    def as_finished(
        self, function: Callable[..., Answer], calls: Iterable[tuple]
    ) -> Iterator[Answer]:
        """Yield answers as they come. Few calls wait at a time, so they finish roughly in order."""
        for _, answer in self._answers(function, calls, 2 * self.width):
            yield answer

    def _answers(
        self, function: Callable[..., Answer], calls: Iterable[tuple], most_waiting: int
    ) -> Iterator[tuple[int, Answer]]:
        unsent = enumerate(calls)
        indices: dict[Future[Any], int] = {}
        try:
            while True:
                for index, arguments in islice(unsent, most_waiting - len(indices)):
                    indices[self._executor.submit(function, *arguments, **self._keywords)] = index
                if not indices:
                    return
                for future in wait(indices, _POLL_S, FIRST_COMPLETED).done:
                    yield indices.pop(future), future.result()
                self._while_waiting()
        finally:
            for future in indices:
                future.cancel()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def open_pool(
    workers: int | None, scheduler: str | None, progress: ProgressToken
) -> Iterator[Pool]:
    """Open the Dask cluster at `scheduler`, or else this many threads, by default one per core.

    Raises:
        InputError: If the pool cannot be opened, or is lost.
    """
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MAX_WORKERS):
        raise InputError(f"The number of workers must be from 1 to {MAX_WORKERS}, not {workers}.")
    if scheduler:
        with open_cluster(scheduler, progress) as cluster:
            yield Pool(cluster.executor, cluster.width, cluster.watch)
        return
    count = workers or usable_cores()
    threads_token = ProgressToken(cancel_when=progress.is_cancelled)
    with ThreadPoolExecutor(count, "pool") as executor:
        try:
            yield Pool(executor, count, progress.tick, check=threads_token.check)
        finally:
            threads_token.cancel()  # after Ctrl+C or an error, the threads must not work on
