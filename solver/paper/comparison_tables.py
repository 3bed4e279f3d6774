"""The paper's tables as text, with our numbers and the differences beside them."""

from collections.abc import Iterable, Mapping, Sequence

from solver.paper.cases import Examples
from solver.paper.published import EMISSIONS, MERGE, ROUNDABOUT, PublishedRow
from solver.search import SearchedSetting
from solver.simulation import Run, Totals

_TERMS = ("F_E", "F_T", "F")
_TERM_HEADS = [head for term in _TERMS for head in (f"{term} paper", "ours", "diff")]


def published_tables(examples: Examples) -> str:
    """Every row run at the paper's own optimum."""
    merge, roundabout = (
        [(row, Run(row.case.scenario(examples)).finish()) for row in rows]
        for rows in (MERGE, ROUNDABOUT)
    )
    return "\n\n".join(
        [
            _terms_table("Merge", merge),
            _terms_table("Roundabout", roundabout),
            _emissions_table(roundabout),
            _lights_table(roundabout),
        ]
    )


def optima_table(title: str, optima: Iterable[tuple[PublishedRow, SearchedSetting]]) -> str:
    """The paper's optimum beside the one found here, each with its own totals."""
    lines = []
    for row, plan in optima:
        terms = {key: float(plan.totals[key]) for key in _TERMS}
        terms["F"] = row.weights[0] * terms["F_E"] + row.weights[1] * terms["F_T"]
        controls = [_listed(row.case.values), _listed(plan.setting.values())]
        lines.append([row.title, *controls, *_term_cells(row, terms)])
    return _table(title, ["", "optimum paper", "ours", *_TERM_HEADS], lines)


def _terms_table(title: str, results: Iterable[tuple[PublishedRow, Totals]]) -> str:
    lines = [
        [row.title, _listed(row.case.values), *_term_cells(row, totals.as_dict())]
        for row, totals in results
    ]
    return _table(f"{title}, at the paper's optima", ["", "controls", *_TERM_HEADS], lines)


def _emissions_table(results: Sequence[tuple[PublishedRow, Totals]]) -> str:
    lines = [
        [
            row.title,
            *_beside(entered, totals.entered, 0, 2),
            *_beside(summed_rate / totals.steps, totals.nox_g, 1, 2),
        ]
        for (row, totals), (entered, summed_rate) in zip(results, EMISSIONS, strict=True)
    ]
    heads = ["", "entered paper", "ours", "diff", "NOx g paper", "ours", "diff"]
    return _table("Roundabout emissions, at the paper's optima", heads, lines)


def _lights_table(results: Sequence[tuple[PublishedRow, Totals]]) -> str:
    lines = [
        [
            results[first][0].title.partition(",")[0],
            _difference(EMISSIONS[first][1], EMISSIONS[first + 1][1]),
            _difference(results[first][1].nox_g, results[first + 1][1].nox_g),
        ]
        for first in range(0, len(results), 2)
    ]
    return _table("NOx with lights, against priorities", ["", "paper", "ours"], lines)


def _term_cells(row: PublishedRow, ours: Mapping[str, float]) -> list[str]:
    return [cell for key in _TERMS for cell in _beside(getattr(row, key), ours[key], 2, 3)]


def _beside(paper: float, ours: float, paper_decimals: int, our_decimals: int) -> list[str]:
    return [f"{paper:.{paper_decimals}f}", f"{ours:.{our_decimals}f}", _difference(paper, ours)]


def _difference(before: float, after: float) -> str:
    return f"{(after / before - 1) * 100:+z.1f}%"


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _table(title: str, heads: list[str], lines: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(heads, *lines, strict=True)]
    rows = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in [heads, *lines]
    ]
    return "\n".join([title, *rows])
