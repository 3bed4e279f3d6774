"""The paper's definitions, written as plainly as possible, in km, hours and vehicles.

Nothing here comes from the solver. Roots are found by search and not by its closed forms.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq


@dataclass(frozen=True)
class Diagram:
    """One road's fundamental diagram, over all its lanes."""

    kind: str = "cgarz"
    v_max: float = 70.0
    rho_max: float = 133.0
    rho_free: float = 19.0
    slow_fraction: float = 0.6

    @property
    def k(self):
        return self.v_max / self.rho_max

    def w(self, theta):
        return self.v_max * (self.slow_fraction + (1 - self.slow_fraction) * theta)

    def speed(self, rho, theta):
        if self.kind == "arz":
            is_empty = rho < 1e-9 * self.rho_max
            return self.v_max if is_empty else max(self.w(theta) - self.k * rho, 0.0)
        if self.kind == "lwr" or rho <= self.rho_free:
            return self.k * (self.rho_max - rho)
        return self.k * (self.rho_max - rho) * (theta + (1 - theta) * self.rho_free / rho)

    def speed_slope(self, rho, theta):
        """∂V/∂ρ."""
        if self.kind != "cgarz" or rho <= self.rho_free:
            return -self.k
        return -self.k * (theta + (1 - theta) * self.rho_free * self.rho_max / rho**2)

    def flow(self, rho, theta):
        return rho * self.speed(rho, theta)

    def critical(self, theta):
        if self.kind != "cgarz":
            return self.jam(theta) / 2
        if theta == 0:
            return self.rho_free
        c = (1 - theta) * self.rho_free
        return max(self.rho_free, (theta * self.rho_max - c) / (2 * theta))

    def jam(self, theta):
        return self.w(theta) / self.k if self.kind == "arz" else self.rho_max

    def demand(self, rho, theta):
        return self.flow(min(rho, self.critical(theta)), theta)

    def supply(self, speed_ahead, theta):
        critical, jam = self.critical(theta), self.jam(theta)
        if speed_ahead >= self.speed(critical, theta):
            return self.flow(critical, theta)
        if speed_ahead <= self.speed(jam, theta):
            return 0.0
        dagger = brentq(lambda rho: self.speed(rho, theta) - speed_ahead, critical, jam, xtol=1e-13)
        return dagger * speed_ahead


def rp(d1, d2, beta, s3):
    """Algorithm RP: (q₁, q₂) and the case that gave them. `s3` is the supply at a given β."""
    s = s3(beta)
    if (1 - beta) * s <= d1 and beta * s <= d2:
        return ((1 - beta) * s, beta * s), "1"
    if beta >= d2 / (d1 + d2):
        return ((1 - beta) * d2 / beta, d2), "2"
    return (d1, beta * d1 / (1 - beta)), "3"


def ap(d1, d2, beta, s3):
    """Algorithm AP. Cases 2 and 3 end at the root β* or, with both demands met, at β_d."""
    s = s3(beta)
    if (1 - beta) * s <= d1 and beta * s <= d2:
        return ((1 - beta) * s, beta * s), "1"
    beta_d = d2 / (d1 + d2)
    if beta >= beta_d:
        star = _first_root(lambda b: b * s3(b) - d2, beta, 0.0)
        hat = max(star, beta_d)
        return (min((1 - hat) * s3(hat), d1), d2), "2 at β*" if star > beta_d else "2 at β_d"
    star = _first_root(lambda b: (1 - b) * s3(b) - d1, beta, 1.0)
    hat = min(star, beta_d)
    return (d1, min(hat * s3(hat), d2)), "3 at β*" if star < beta_d else "3 at β_d"


def _first_root(f, start, end):
    """Of a function that is above 0 at `start` and not at `end`."""
    before = start
    for point in np.linspace(start, end, 60).tolist():
        if f(point) <= 0:
            return brentq(f, before, point, xtol=1e-15)
        before = point
    raise AssertionError("the paper's lemma promises a root")


def tampere(demands, priorities, shares, supplies):
    """The flow from each approach of an n × m node whose supplies do not depend on the drivers."""
    demands, priorities, shares = map(np.array, (demands, priorities, shares))
    flows, left = np.zeros(len(demands)), np.array(supplies, dtype=float)
    unsettled = demands > 0
    while unsettled.any():
        claims = (priorities * unsettled) @ shares
        levels = np.divide(left, claims, out=np.full(len(left), np.inf), where=claims > 0)
        tightest = levels.argmin()
        rivals = unsettled & (shares[:, tightest] > 0)
        content = rivals & (demands <= levels[tightest] * priorities)
        settled = content if content.any() else rivals
        flows[settled] = np.minimum(demands, levels[tightest] * priorities)[settled]
        left -= (flows * settled) @ shares
        unsettled &= ~settled
    return flows
