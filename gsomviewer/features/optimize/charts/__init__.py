"""Pictures of a search's runs, in which any point can be clicked."""

from gsomviewer.features.optimize.charts.chart import Chart, SearchSnapshot
from gsomviewer.features.optimize.charts.front import FrontChart
from gsomviewer.features.optimize.charts.maps import HeatChart, OptimumMap
from gsomviewer.features.optimize.charts.profiles import Curves, Slices
from solver.search import Study

__all__ = ["Chart", "FrontChart", "OptimumMap", "SearchSnapshot", "landscape_for"]


def landscape_for(study: Study) -> Chart:
    if study.conditions:
        return OptimumMap(study)
    if len(study.choices) == 1:
        return Curves(study)
    if len(study.choices) == 2:
        return HeatChart(study)
    return Slices(study)
