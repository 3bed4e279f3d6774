"""The immutable Scenario: its checks, controls, events, mesh and file."""

from solver.scenario.scenario import Scenario

__all__ = ["Scenario"]
