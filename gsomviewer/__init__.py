"""Traffic and its emissions on road networks. The names below are the whole Python interface."""

from gsomviewer import shadowing  # noqa: F401  # before anything imports the solver
from gsomviewer.api import (
    check_in_sumo,
    export_signals,
    fit,
    import_counts,
    import_network,
    load,
    retime,
    save,
    search,
    simulate,
    simulate_detectors,
    simulate_fields,
)
from gsomviewer.drawing_api import report
from gsomviewer.version import __version__ as __version__
from solver.errors import InputError
from solver.retiming.results import Retiming
from solver.scenario import Scenario
from solver.search.optimum import Optimum
from solver.simulation import Fields, Totals

__all__ = [
    "Fields",
    "InputError",
    "Optimum",
    "Retiming",
    "Scenario",
    "Totals",
    "check_in_sumo",
    "export_signals",
    "fit",
    "import_counts",
    "import_network",
    "load",
    "report",
    "retime",
    "save",
    "search",
    "simulate",
    "simulate_detectors",
    "simulate_fields",
]
