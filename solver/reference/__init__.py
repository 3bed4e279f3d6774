"""The model in slow, plain Python, to read beside the paper and to step through in a debugger.

C. Balzotti, M. Briani and B. Piccoli, *Emissions minimization on road networks via Generic Second
Order Models*, arXiv:2004.11202. Numbers such as (2.4) are its equations. Read in this order:

    diagram.py     V, Q, demand and supply on one road           sections 2 and 5
    road.py        the cells of a road, and the 2CTM scheme      section 5
    junctions.py   diverge, merge and the general node           section 3
    emissions.py   what a vehicle emits                          section 4
    simulation.py  the time loop, sources, exits and totals      sections 4 and 5
    streets.py     lane groups and giving way                    beyond the paper
    stops.py       what a fleet of today emits as it stops       beyond the paper
    responsive.py  signal controllers, ramp meters and lorries   beyond the paper
    frames.py      what the window shows of all this

Everything is in km, hours and vehicles. It takes the scenario's meaning (cells, shares, greens and
who gives way) from the rest of the solver, but none of its numerics: roots are found by search and
not by closed forms. The compiled kernel is tested against it.
"""

from solver.errors import CompilerError
from solver.reference.simulation import ReferenceRun
from solver.scenario import Scenario

__all__ = ["ReferenceRun", "in_place_of_kernel"]

# About a minute's work.
MAX_CELL_STEPS_IN_PLACE = 2_000_000


def in_place_of_kernel(scenario: Scenario, error: CompilerError) -> ReferenceRun:
    """A run for a machine that cannot compile the kernel. Raises `error` if it would take long."""
    if sum(scenario.cell_counts) * scenario.steps > MAX_CELL_STEPS_IN_PLACE:
        raise CompilerError(f"{error} This scenario is too large for the plain solver.") from error
    return ReferenceRun(scenario)
