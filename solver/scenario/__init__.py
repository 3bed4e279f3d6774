"""The immutable Scenario: its parts, checks, controls and file."""

from solver.scenario.parts import (
    CappedExit,
    Event,
    Model,
    Node,
    Objective,
    Phase,
    Road,
    Signal,
    Simulation,
    Source,
    Stretch,
)
from solver.scenario.scenario import Scenario

__all__ = [
    "CappedExit",
    "Event",
    "Model",
    "Node",
    "Objective",
    "Phase",
    "Road",
    "Scenario",
    "Signal",
    "Simulation",
    "Source",
    "Stretch",
]
