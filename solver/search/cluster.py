"""A Dask cluster: connecting to it, checking its workers, and noticing when they are gone."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from solver.errors import InputError
from solver.extras import require
from solver.progress import Cancelled, ProgressToken

_CONNECT_S = 5
_FIRST_WORKER_S = 15
_COUNT_WORKERS_EVERY_S = 1.0
_DASK_LOGGERS = (
    "distributed.client",
    "distributed.core",
    "distributed.batched",
    "tornado.application",
    "asyncio",
)

_log = logging.getLogger(__name__)


class Cluster:
    """An open connection to a scheduler.

    Attributes:
        executor: Sends calls to the workers.
        width: How many threads the workers had between them at the start.
    """

    def __init__(self, client: Any, address: str, progress: ProgressToken) -> None:
        self.executor = client.get_executor(pure=False)
        self.width = sum(client.nthreads().values()) or 1
        self._client, self._address, self._progress = client, address, progress
        self._counted_at = time.monotonic()

    def watch(self) -> None:
        """Tick the progress token, and say so if the work has no worker left to do it."""
        if time.monotonic() > self._counted_at + _COUNT_WORKERS_EVERY_S:
            self._count_workers()
            self._counted_at = time.monotonic()
        self._progress.tick()

    def _count_workers(self) -> None:
        client = self._client
        try:
            # `client.nthreads()` would wait for ever on a scheduler that has frozen.
            workers = client.sync(client.scheduler.ncores, callback_timeout=_CONNECT_S)
        except TimeoutError:
            self._hold_up(f"Waiting for the Dask scheduler at {self._address}, which is silent.")
            return
        if workers:
            self._progress.hold_up = ""
        else:
            self._hold_up(
                "Waiting for a Dask worker, because the last one has gone. "
                f"Start one with `dask worker {self._address}`."
            )

    def _hold_up(self, reason: str) -> None:
        if reason != self._progress.hold_up:
            self._progress.hold_up = reason
            _log.warning("%s", reason)


@contextmanager
def open_cluster(address: str, progress: ProgressToken) -> Iterator[Cluster]:
    """Connect to a scheduler. Raises InputError if it is unusable, or is lost during the block."""
    distributed = require("distributed", "cluster", "Running on a cluster")
    with _dask_errors_in_debug_log():
        client = _connected(distributed, address)
        try:
            _check_workers(client, address)
            yield Cluster(client, address, progress)
        except (InputError, Cancelled):
            raise
        except Exception as error:
            lost = distributed.KilledWorker, distributed.comm.CommClosedError
            if client.status == "running" and not isinstance(error, lost):
                raise
            raise InputError(
                f"The Dask cluster at {address} was lost during the search."
            ) from error
        finally:
            progress.hold_up = ""
            with suppress(TimeoutError):
                client.close()


@contextmanager
def _dask_errors_in_debug_log() -> Iterator[None]:
    """Dask prints tracebacks and task keys when a machine goes. Our own one line says more."""

    def is_shown(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        _log.debug("%s: %s", record.name, record.getMessage(), exc_info=record.exc_info)
        return False

    loggers = [logging.getLogger(name) for name in _DASK_LOGGERS]
    for logger in loggers:
        logger.addFilter(is_shown)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_shown)


def _connected(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler has no workers. Start one with `dask worker {address}`."
        ) from None
    for worker, digest in client.run(kernel_digest, on_error="return").items():
        # One that cannot be reached has just died, and the others will do its share.
        if digest != kernel_digest() and not isinstance(digest, OSError):
            raise InputError(f"The Dask worker at {worker} needs this version of gsomviewer.")


def kernel_digest() -> str:
    """Return the hash of the kernel's sources. Workers and saved runs must have the same one."""
    from solver.kernel.compiler import source_digest

    return source_digest()
