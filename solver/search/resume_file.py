"""A search's runs, saved as they come, so that it can resume after Ctrl-C or a kill."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solver.scenario.file import scenario_text
from solver.search.cluster import kernel_digest
from solver.search.runs import TOTALS, Batch, Result
from solver.search.study import SearchPoint, Study


class ResumeFile:
    """Saves each batch as a line of JSON, in a file named after all that the totals depend on."""

    def __init__(self, folder: Path, study: Study, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._has_failed = False
        text = scenario_text(study.scenario.without_counts())
        basis = (kernel_digest(), TOTALS.names, text, study.axes)
        self.path = folder / f"{hashlib.sha256(ascii(basis).encode()).hexdigest()[:24]}.jsonl"

    def read(self) -> dict[SearchPoint, Result]:
        known: dict[SearchPoint, Result] = {}
        with suppress(OSError), self.path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError):  # a kill may have cut the line short
                    for point, result in json.loads(line):
                        known[tuple(point)] = result if isinstance(result, str) else tuple(result)
        return known

    def append(self, batch: Batch) -> None:
        """Save a batch. If that fails it warns once, and the search goes on."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                # The line end comes first, to part this line from one that was cut short.
                file.write(f"\n{json.dumps(batch)}")
        except OSError as error:
            if not self._has_failed:
                self._warn(
                    f"Cannot write {self.path}: {error.strerror}. This search cannot resume."
                )
            self._has_failed = True

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
