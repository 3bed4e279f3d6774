"""Searching again for every optimum in the paper's tables."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from solver.paper.cases import Examples
from solver.paper.presets import preset_for
from solver.paper.published import PublishedRow
from solver.schema import Objective
from solver.search import Goal, Search
from solver.search.runs import Result
from solver.search.study import SearchPoint


def search_rows(
    rows: Iterable[PublishedRow], examples: Examples, run: Callable[[str, Search], None]
) -> Iterator[tuple[PublishedRow, Search]]:
    """Yield each row with its search, which `run` finishes. Rows share runs across weights."""
    known_by_title: dict[str, dict[SearchPoint, Result]] = {}
    for row in rows:
        preset = preset_for(row)
        weights = Objective(emission_weight=row.weights[0], time_weight=row.weights[1])
        known = known_by_title.setdefault(preset.title, {})
        search = Search(
            replace(preset.study(examples), goal=Goal("F", weights)), known, known.update
        )
        run(preset.title, search)
        yield row, search
