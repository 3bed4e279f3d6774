"""Giving way by gap acceptance (Highway Capacity Manual, 6th edition, chapter 20).

Against a flow q that arrives at random, a lane passes at most

    c = q·e^(−q·t_c) / (1 − e^(−q·t_f))

The first driver needs a gap of t_c, the critical gap, and each one behind a further t_f.
"""

from math import exp, expm1

from solver.jit import jitable

# A queue that leaves a green light has no gaps. They close over this last part of saturation flow.
GAPS_CLOSE_OVER = 0.05
# How long those who wait inside the junction have to leave it once their green has ended.
CLEARING_S = 5.0


@jitable
def gap_capacity(flow: float, critical_gap_h: float, follow_up_h: float) -> float:
    """The capacity c against this flow, both in veh/h."""
    if flow < 1e-9:
        return 1.0 / follow_up_h
    return flow * exp(-flow * critical_gap_h) / -expm1(-flow * follow_up_h)


@jitable
def share_of_gaps_open(saturation: float) -> float:
    """The share of c that is left against a signal's lane at this share of its saturation flow."""
    return min(max((1.0 - saturation) / GAPS_CLOSE_OVER, 0.0), 1.0)
