"""Traffic and its emissions on road networks. The names below are the whole Python interface."""

from gsomviewer.api import load, save, simulate, simulate_fields
from solver.errors import InputError
from solver.scenario import Scenario
from solver.simulation import Fields, Totals

__version__ = "0.1.0"

__all__ = [
    "Fields",
    "InputError",
    "Scenario",
    "Totals",
    "load",
    "save",
    "simulate",
    "simulate_fields",
]
