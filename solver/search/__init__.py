"""Searching a scenario's controls for the best plan, on threads or on a Dask cluster."""

from solver.search.axes import Axis
from solver.search.goal import Goal
from solver.search.runs import Runs
from solver.search.search import Search
from solver.search.study import Study
from solver.search.summary import SearchedSetting, SearchSummary, summarise

__all__ = [
    "Axis",
    "Goal",
    "Runs",
    "Search",
    "SearchSummary",
    "SearchedSetting",
    "Study",
    "summarise",
]
