"""The kinds of number that a scenario holds, with their ranges; schedules and shares."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from itertools import pairwise
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from solver import limits

Key = TypeVar("Key")

# Lets three shares of 0.333 pass.
SHARE_TOLERANCE = 1.001e-3
DEFAULT_DRIVERS = 0.5


def whole_number(given: Any) -> Any:
    """Let 2.0 stand for 2."""
    return int(given) if isinstance(given, float) and given.is_integer() else given


Id = Annotated[str, Field(min_length=1, max_length=500)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Share = Annotated[Number, Field(ge=0, le=1)]
Weight = Annotated[Number, Field(ge=0, le=1e9)]
Density = Annotated[Number, Field(ge=0, le=10_000)]
Flow = Annotated[Number, Field(ge=0, le=limits.MAX_FLOW)]
Speed = Annotated[Number, Field(ge=1, le=limits.MAX_SPEED_KMH)]
Seconds = Annotated[Number, Field(ge=0, le=limits.MAX_SECONDS)]
Length = Annotated[Number, Field(gt=0, le=limits.MAX_METRES)]
Coordinate = Annotated[Number, Field(ge=-limits.MAX_METRES, le=limits.MAX_METRES)]
Point = tuple[Coordinate, Coordinate]
Position = Annotated[Number, Field(ge=0, le=limits.MAX_METRES)]  # from the start of a road
SaturationFlow = Annotated[Flow, Field(ge=100, le=10_000)]
TurnFactor = Annotated[Number, Field(ge=1, le=10)]
Gap = Annotated[Seconds, Field(ge=0.5, le=60)]
Lanes = Annotated[int, Field(strict=True, ge=1, le=limits.MAX_LANES), BeforeValidator(whole_number)]
# "IN>OUT", or a road's id for all of its movements.
MovementName = Annotated[str, Field(min_length=1, max_length=1001)]

# One value for the whole run, or (from_s, value) entries that each hold until the next.
Schedule = float | tuple[tuple[float, float], ...]
_TIME, _VALUE = itemgetter(0), itemgetter(1)


def _in_time_order(entries: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not entries:
        raise ValueError("a schedule needs at least one [from_s, value] entry.")
    for (earlier, _), (later, _) in pairwise(entries):
        if later <= earlier:
            raise ValueError(f"times must rise, but {later:g} s follows {earlier:g} s.")
    return entries


def schedule_of(quantity: Any) -> Any:
    """The pydantic type of a Schedule whose values are of this quantity."""
    entries = tuple[tuple[Seconds, quantity], ...]
    return Annotated[
        Annotated[quantity, Tag("<number>")]
        | Annotated[entries, AfterValidator(_in_time_order), Tag("<list>")],
        Discriminator(lambda given: "<list>" if isinstance(given, list | tuple) else "<number>"),
    ]


if TYPE_CHECKING:
    DensitySchedule = Schedule
    FlowSchedule = Schedule
    ShareSchedule = Schedule
    SpeedSchedule = Schedule
else:
    DensitySchedule, FlowSchedule, ShareSchedule = map(schedule_of, (Density, Flow, Share))
    SpeedSchedule = schedule_of(Annotated[Number, Field(ge=0, le=limits.MAX_SPEED_KMH)])


def entries(schedule: Schedule) -> tuple[tuple[float, float], ...]:
    return schedule if isinstance(schedule, tuple) else ((0.0, schedule),)


def peak(schedule: Schedule) -> float:
    return max(map(_VALUE, schedule)) if isinstance(schedule, tuple) else schedule


def value_at(schedule: Schedule, time_s: float, before_first: float) -> float:
    listed = entries(schedule)
    begun = bisect_right(listed, time_s, key=_TIME)
    return listed[begun - 1][1] if begun else before_first


def share_at(schedule: Schedule, time_s: float) -> float:
    """The value at this time of a schedule whose first entry also holds before its own time."""
    return value_at(schedule, time_s, schedule[0][1]) if isinstance(schedule, tuple) else schedule


def entries_between(
    schedule: Schedule, from_s: float, until_s: float, before_first: float | None = None
) -> tuple[tuple[float, float], ...]:
    """The value at `from_s`, and the later entries before `until_s`.

    Before its first entry a schedule has the value `before_first`, or else that entry's.
    """
    if not isinstance(schedule, tuple):
        return ((from_s, schedule),)
    first, end = (
        bisect_right(schedule, from_s, key=_TIME),
        bisect_left(schedule, until_s, key=_TIME),
    )
    at_start = schedule[max(first - 1, 0)][1] if first or before_first is None else before_first
    return ((from_s, at_start), *schedule[first:end])


def change_times_s(schedules: Iterable[Schedule]) -> list[float]:
    """0 s, and every time at which one of these schedules has an entry, in order."""
    return sorted({0.0, *(time_s for schedule in schedules for time_s, _ in entries(schedule))})


def with_share(weights: Mapping[Key, float], chosen: Key, share: float) -> dict[Key, float]:
    """Shares that give `chosen` this much, and the others the rest in their old proportions."""
    others = {key: weight for key, weight in weights.items() if key != chosen}
    if not any(others.values()):
        others = dict.fromkeys(others, 1.0)
    scale = (1 - share) / sum(others.values())
    # Rounding keeps 1 − 0.34 from being saved as 0.6599999999999999.
    return {key: share if key == chosen else round(others[key] * scale, 15) for key in weights}
