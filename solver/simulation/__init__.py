"""From a Scenario to flat arrays, through the kernel, to totals and frames."""

from solver.simulation.mesh import Mesh
from solver.simulation.results import Curve, Frame, RoadTotals, Totals
from solver.simulation.run import Checkpoint, Run

__all__ = ["Checkpoint", "Curve", "Frame", "Mesh", "RoadTotals", "Run", "Totals"]
