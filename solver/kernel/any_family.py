"""One flux family that stands for any, so that a single compiled kernel serves them all."""

from functools import lru_cache
from typing import Any, NamedTuple, Self

from solver.arrays import Record
from solver.jit import jitable, with_parameters
from solver.models import FAMILIES
from solver.models.family import Family


class Either(NamedTuple):
    """The family `first`, or else `second`, which may be an `Either` itself."""

    is_first: bool
    first: Family
    second: Family

    def on_road(self, road: Record) -> Self:
        first, second = self.first.on_road(road), self.second.on_road(road)
        return with_parameters(self, (self.is_first, first, second))

    def speed(self, density: float, drivers: float) -> float:
        if self.is_first:
            return self.first.speed(density, drivers)
        return self.second.speed(density, drivers)

    def flow(self, density: float, drivers: float) -> float:
        if self.is_first:
            return self.first.flow(density, drivers)
        return self.second.flow(density, drivers)

    def wave_speed(self, density: float, drivers: float) -> float:
        if self.is_first:
            return self.first.wave_speed(density, drivers)
        return self.second.wave_speed(density, drivers)

    def critical_density(self, drivers: float) -> float:
        if self.is_first:
            return self.first.critical_density(drivers)
        return self.second.critical_density(drivers)

    def density_at(self, speed: float, drivers: float) -> float:
        if self.is_first:
            return self.first.density_at(speed, drivers)
        return self.second.density_at(speed, drivers)


@jitable
def only_first(family: Either) -> Any:
    """The same chain with its first family chosen, in a way that the compiler can see."""
    return with_parameters(family, (True, family.first, family.second))


@lru_cache(16, typed=True)
def among_all(family: Family) -> Any:
    """This family, in a chain of `Either` that has the same type whichever it is."""
    *others, last = FAMILIES.values()
    chain = _member(last, family)
    for kind in reversed(others):
        chain = Either(isinstance(family, kind), _member(kind, family), chain)
    return chain


def _member(kind: Any, chosen: Family) -> Any:
    """The chosen family if it is of this kind, and otherwise a placeholder that is never called."""
    return chosen if isinstance(chosen, kind) else kind(*[1.0] * len(kind._fields))
