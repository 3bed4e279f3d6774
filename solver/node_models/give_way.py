"""Giving way by gap acceptance (Highway Capacity Manual, 6th edition, chapter 20).

Against a flow q that arrives at random, a lane passes at most

    c = q·e^(−q·t_c) / (1 − e^(−q·t_f))

The first driver needs a gap of t_c, the critical gap, and each one behind a further t_f.
"""

from math import exp, expm1

from solver.jit import jitable

# A queue that discharges at a green light has no gaps, though the formula would give it some. So c
# falls linearly to 0 over this last share of the saturation flow, which keeps it continuous in q.
# The width of that ramp is a modelling choice, with no published source.
GAPS_CLOSE_OVER = 0.05
# The time in which vehicles that wait inside the junction may leave it once their green has ended.
# It is a modelling choice: long enough for two per lane (the "sneakers") at a headway of 2.5 s.
CLEARING_S = 5.0


@jitable
def gap_capacity(flow: float, critical_gap_h: float, follow_up_h: float) -> float:
    """The capacity c against this flow, both in veh/h."""
    if flow < 1e-9:
        return 1.0 / follow_up_h
    return flow * exp(-flow * critical_gap_h) / -expm1(-flow * follow_up_h)


@jitable
def share_of_gaps_open(saturation: float) -> float:
    """The share of c that remains, given the opposing lane's flow over its saturation flow."""
    return min(max((1.0 - saturation) / GAPS_CLOSE_OVER, 0.0), 1.0)
