"""A search's runs as a CSV file that is kept up to date."""

import time
from pathlib import Path

from gsomviewer.formats.csv_export import write_csv
from solver.files import is_stream
from solver.search.runs import table
from solver.search.search import Search

_SHORTEST_WAIT_S = 1.0
_WAIT_PER_WRITING = 30  # so that writing takes a small share of a big search's time


class RunsCsv:
    """Writes a search's runs to a file now and then. With no path it does nothing."""

    def __init__(self, search: Search, path: Path | None) -> None:
        self._search, self._path = search, path
        self._due = time.monotonic() + _SHORTEST_WAIT_S

    def write(self) -> None:
        study, runs = self._search.study, self._search.results.runs
        if self._path and runs.size:
            began = time.monotonic()
            write_csv(self._path, *table(study, runs, study.goal))
            took_s = time.monotonic() - began
            self._due = began + max(_SHORTEST_WAIT_S, _WAIT_PER_WRITING * took_s)

    def write_if_due(self) -> None:
        # A pipe would be sent every row many times over.
        if self._path and time.monotonic() > self._due and not is_stream(self._path):
            self.write()
