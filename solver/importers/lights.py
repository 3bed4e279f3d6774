"""What the signal at the end of one link shows, whatever format it came from."""

from collections.abc import Sequence
from typing import NamedTuple


class Light(NamedTuple):
    cycle_s: float
    offset_s: float
    greens: tuple[tuple[float, float], ...]  # from and to, in seconds into the cycle

    @property
    def green_s(self) -> float:
        return sum(end - start for start, end in self.greens)

    def is_green(self, second: float) -> bool:
        return any(start <= second < end for start, end in self.greens)


# A signal is there, but the file gives no plan for it.
UNTIMED = Light(0.0, 0.0, ())

BY_MAIN_MOVEMENT = "Signals simplified so that each approach follows its main movement"


class Movement(NamedTuple):
    lanes: int
    is_straight: bool
    light: Light


def main_light(movements: Sequence[Movement]) -> Light | None:
    """A scenario has one light for a whole approach: that of its widest, straightest movement."""
    served = [movement for movement in movements if movement.light.green_s > 0]
    if not served:
        return None
    return max(served, key=lambda each: (each.lanes, each.is_straight, -each.light.green_s)).light
