"""The flows across a junction, in veh/h (the paper's section 3).

d      the demand of a road in
s      the supply of a road out, which depends on the drivers θ who enter it
alpha  α, the share of a road's traffic that takes a road out
beta   β, the priority of the second of two roads in
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solver.arrays import Floats

Supply = Callable[[float], float]

# Under the strict rule, a road with less demand than this holds nobody back.
IDLE_FLOW = 1.0


class PlainApproach(NamedTuple):
    d: float
    theta: float
    priority: float
    alpha: Sequence[float]  # for each road out


def flows(
    approaches: Sequence[PlainApproach], s: Sequence[Supply], strict: bool
) -> Sequence[float]:
    """Each approach's flow, by the paper's own rules wherever they apply."""
    if len(approaches) == 1:
        return [diverge(approaches[0], s)]
    if (len(approaches), len(s)) == (2, 1):
        one, two = approaches
        strict = strict and min(one.d, two.d) >= IDLE_FLOW
        if min(one.d, two.d) >= IDLE_FLOW and one.priority and two.priority:
            merge, beta = rp if strict else ap, two.priority / (one.priority + two.priority)
            # Those who enter are a mix of the two roads' drivers, (3.9).
            return merge(one.d, two.d, beta, lambda b: s[0]((1 - b) * one.theta + b * two.theta))
    return general(approaches, s, strict).tolist()


def diverge(road: PlainApproach, s: Sequence[Supply]) -> float:
    """The most that one road can send while it keeps its shares, (3.5)."""
    limits = (s_j(road.theta) / alpha for s_j, alpha in zip(s, road.alpha, strict=True) if alpha)
    return min([road.d, *limits])


def rp(d1: float, d2: float, beta: float, s3: Supply) -> tuple[float, float]:
    """Algorithm RP (Definition 3.1), which keeps the priority. `s3` is the supply at a given β."""
    q1, q2 = (1 - beta) * s3(beta), beta * s3(beta)  # the point P, (3.14)
    if q1 <= d1 and q2 <= d2:
        return q1, q2
    if beta >= d2 / (d1 + d2):
        return (1 - beta) * d2 / beta, d2
    return d1, beta * d1 / (1 - beta)


def ap(d1: float, d2: float, beta: float, s3: Supply) -> tuple[float, float]:
    """Algorithm AP (Definition 3.2), which adapts the priority so that more can pass."""
    q1, q2 = (1 - beta) * s3(beta), beta * s3(beta)
    if q1 <= d1 and q2 <= d2:
        return q1, q2
    beta_d = d2 / (d1 + d2)  # (3.15)
    if beta >= beta_d:
        beta_star = first_root(lambda b: b * s3(b) - d2, beta, 0.0)
        beta_hat = max(beta_star, beta_d)
        return min((1 - beta_hat) * s3(beta_hat), d1), d2
    beta_star = first_root(lambda b: (1 - b) * s3(b) - d1, beta, 1.0)
    beta_hat = min(beta_star, beta_d)
    return d1, min(beta_hat * s3(beta_hat), d2)


def general(approaches: Sequence[PlainApproach], s: Sequence[Supply], strict: bool) -> Floats:
    """Any n roads into any m (Tampère, Corthout, Cattrysse and Immers, 2011).

    The flows grow together, in proportion to their priorities. Each stops when it meets its demand
    or when a road that it feeds is full. The others grow on, or under the strict rule stop too.
    """
    q = np.zeros(len(approaches))
    if not approaches:
        return q
    d, theta, priority, alpha = (np.array(column) for column in zip(*approaches, strict=True))

    def spare(j: int, before: Floats, rate: np.ndarray, growth: float) -> float:
        """What is left of road j's supply. While it is empty, those about to enter set its θ."""
        q = before + growth * rate
        entering = (q if q @ alpha[:, j] > 0 else rate) * alpha[:, j]
        return s[j](entering @ theta / entering.sum()) - q @ alpha[:, j]

    growing = d > 0
    while growing.any():
        # Those with a priority of 0 share what is left once the others have stopped.
        rate = priority * growing if priority[growing].any() else 1.0 * growing
        to_demand = np.divide(d - q, rate, out=np.full(len(q), np.inf), where=rate > 0)
        growth, stopping = to_demand.min(), to_demand == to_demand.min()
        for j in np.flatnonzero(rate @ alpha > 0).tolist():
            to_full = first_root(partial(spare, j, q, rate), 0.0, growth)
            if to_full < growth:
                growth, stopping = to_full, growing & (alpha[:, j] > 0)
        q, growing = q + growth * rate, growing & ~stopping
        if strict and (d[stopping] >= IDLE_FLOW).any():
            break
    return q


def first_root(f: Callable[[float], float], start: float, end: float) -> float:
    """Where f first falls to 0 on the way from `start` to `end`, or `end` if it never does."""
    before = start
    for x in np.linspace(start, end, 40).tolist():
        if f(x) <= 0:
            return x if x == start else brentq(f, before, x, xtol=1e-300, maxiter=2000)
        before = x
    return end
