"""A progress bar for long work in a terminal."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from solver.progress import ProgressToken

_LAYOUT = "{desc} {percentage:3.0f} % |{bar}| {elapsed}, {remaining} left"


@contextmanager
def progress_bar(
    title: str = "", meanwhile: Callable[[], None] = lambda: None
) -> Iterator[ProgressToken]:
    """Yield a progress token that draws a bar. It appears after a second, on a terminal only.

    Args:
        title: Shown in place of the stage that the work reports.
        meanwhile: Called at each report.
    """
    with tqdm(total=1.0, bar_format=_LAYOUT, disable=None, delay=1.0, leave=False) as bar:

        def show(share: float | None, doing: str) -> None:
            bar.set_description_str(title or doing, refresh=False)
            bar.update(max((share or 0.0) - bar.n, 0.0))
            meanwhile()

        solver_log, handler = logging.getLogger("solver"), _AboveTheBar(logging.WARNING)
        solver_log.addHandler(handler)
        try:
            yield ProgressToken(show)
        finally:
            solver_log.removeHandler(handler)


class _AboveTheBar(logging.Handler):
    """Prints a warning on a line of its own, such as why the work is waiting."""

    def emit(self, record: logging.LogRecord) -> None:
        tqdm.write(f"gsomviewer: {record.getMessage()}", file=sys.stderr)
