"""Fitting families on one period, and ranking them on the period after it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from solver import limits
from solver.analysis.measurements import Measurements
from solver.arrays import Floats
from solver.errors import InputError, suggestion
from solver.fitting.diagram import KEYS_OF, PARAMETERS, Diagram
from solver.fitting.replay import RoadReplay, Score, likely_lanes
from solver.progress import Progress, silently
from solver.scenario import Scenario
from solver.text import span_text

MIN_INTERVALS = 4
MAX_SEARCH_INTERVALS = 360
# Errors are correlated in time, so families are compared over a few long blocks of time.
_BLOCKS, _STUDENT_T = 6, 2.57


@dataclass(frozen=True, eq=False)
class FamilyFit:
    """One family's best diagram.

    Attributes:
        diagram: Its `kind`, and its parameters' `values`.
        doubts: Why the data cannot determine a parameter, by its key.
        fitted: The errors over the period of the fit, if there are stations between the ends.
        unseen: The errors over the period after it, if there is one.
        block_errors_kmh: The mean error in each block of the unseen period.
    """

    diagram: Diagram
    doubts: dict[str, str]
    fitted: Score | None
    unseen: Score | None
    block_errors_kmh: Floats

    def doubt_lines(self) -> list[str]:
        doubts = self.doubts.items()
        return [f"The {PARAMETERS[key].label} is uncertain: {why}." for key, why in doubts]

    def as_dict(self) -> dict[str, Any]:
        return {
            "kind": self.diagram.kind,
            "parameters": dict(self.diagram.values),
            "capacity_a_lane": self.diagram.peak[1],
            "not_fixed": self.doubts,
            "fitted": _score_as_dict(self.fitted),
            "unseen": _score_as_dict(self.unseen),
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """Flux families fitted to detector data.

    Attributes:
        scenario: The road from the first station to the last, with the `chosen` diagram.
        chosen: The best family over the fitted period, so that its unseen error is a fair test.
        families: All that were tried, from the lowest unseen error to the highest.
        lanes: The number of lanes, as given or else as estimated from the flows.
        until_s: The length of the fitted period, which starts at the first reading.
        verdict: What the ranking does and does not show.
        notes: What was assumed, interpolated or left out.
        flagged: The reason that each faulty station was flagged, by its name.
    """

    scenario: Scenario
    chosen: FamilyFit
    families: list[FamilyFit]
    lanes: int
    until_s: float
    verdict: str
    notes: list[str]
    flagged: dict[str, str] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        """The object that `gsomviewer fit --json` prints."""
        return self.chosen.as_dict() | {
            "families": [each.as_dict() for each in self.families],
            **{
                key: getattr(self, key)
                for key in ("lanes", "until_s", "verdict", "flagged", "notes")
            },
        }


def fit_families(
    data: Measurements,
    kinds: Sequence[str] | None = None,
    lanes: int | None = None,
    until_s: float | None = None,
    progress: Progress = silently,
) -> Fit:
    """Fit each family before `until_s`, and score it afterwards.

    Args:
        data: The stations that are to be trusted.
        kinds: The families to try, by default all.
        lanes: The number of lanes. By default it is read from the table, or estimated from flows.
        until_s: Fit on this many seconds of the data. By default, half.
        progress: Called with the fraction done before each run. It may raise, to stop the fit.
    """
    from solver.fitting.estimation import fit_by_replay  # it loads SciPy, which is slow

    kinds = kinds or list(KEYS_OF)
    _check(kinds, lanes, until_s)
    count, notes = intervals_before(data, until_s), []
    if not (lanes := lanes or data.lanes):
        lanes = likely_lanes(data.during(slice(count)))
        notes.append(f"The number of lanes was not given. From the flows, it is taken as {lanes}.")
    window = _search_window(data, count)
    if window != slice(0, count):
        from_s, to_s = (span_text(each * data.interval_s) for each in (window.start, window.stop))
        notes.append(f"The search replays {from_s} to {to_s}, where the speed varies most.")
    searched, whole = RoadReplay(data.during(window), lanes), RoadReplay(data, lanes)
    if (
        np.isnan(searched.data.density[:, 0]).all()
        or np.isnan(searched.data.speed_kmh[:, -1]).all()
    ):
        raise InputError("An end station has no readings in the period of the fit. Lengthen it.")
    families = []
    for done, kind in enumerate(kinds):
        on_run = partial(progress, done / len(kinds), f"Fitting {kind}…")
        families.append(_scored(whole, count, *fit_by_replay(kind, searched, on_run)))
    chosen = min(families, key=lambda each: each.fitted.error_kmh if each.fitted else 0.0)
    families.sort(key=lambda each: (each.unseen or each.fitted or Score(0.0, 0.0)).error_kmh)
    scenario, verdict = whole.scenario(chosen.diagram), _verdict(families)
    return Fit(scenario, chosen, families, lanes, count * data.interval_s, verdict, notes)


def intervals_before(data: Measurements, until_s: float | None) -> int:
    """How many intervals a fit may see: those that are over by `until_s`, or else half."""
    total = len(data.flow)
    count = (
        (total + 1) // 2 if until_s is None else min(int(until_s / data.interval_s + 1e-9), total)
    )
    if count < MIN_INTERVALS:
        raise InputError(
            f"A fit needs at least {MIN_INTERVALS} intervals of {span_text(data.interval_s)}, but "
            f"its period holds {count} of the table's {total:,}."
        )
    return count


def _score_as_dict(score: Score | None) -> dict[str, float | None] | None:
    if score is None:
        return None
    return {**score._asdict(), "ratio": score.ratio}


def _check(kinds: Sequence[str], lanes: int | None, until_s: float | None) -> None:
    for kind in kinds:
        if kind not in KEYS_OF:
            raise InputError(
                f'"{kind}" is not one of {", ".join(KEYS_OF)}.{suggestion(kind, KEYS_OF)}'
            )
    if lanes is not None and lanes not in range(1, limits.MAX_LANES + 1):
        raise InputError(f"The lanes must be a whole number from 1 to {limits.MAX_LANES}.")
    if until_s is not None and not (math.isfinite(until_s) and until_s > 0):
        raise InputError(f"The fit must end more than 0 s after the first time, not {until_s:g} s.")


def _search_window(data: Measurements, count: int) -> slice:
    """The intervals that a search replays: all, or in a long record those that vary the most."""
    if count <= MAX_SEARCH_INTERVALS:
        return slice(0, count)
    speed_kmh = data.speed_kmh[:count]
    spread = np.nansum(abs(speed_kmh - np.nanmedian(speed_kmh)), axis=1)
    first = int(np.convolve(spread, np.ones(MAX_SEARCH_INTERVALS), "valid").argmax())
    return slice(first, first + MAX_SEARCH_INTERVALS)


def _scored(replay: RoadReplay, count: int, diagram: Diagram, doubts: dict[str, str]) -> FamilyFit:
    readings = replay.run(replay.scenario(diagram))
    errors = replay.speed_errors(readings.speed_kmh)[count:]
    errors = errors[~np.isnan(errors)]
    blocks = np.array_split(errors, _BLOCKS) if len(errors) >= _BLOCKS else []
    fitted, unseen = (replay.score(readings, each) for each in (slice(count), slice(count, None)))
    return FamilyFit(diagram, doubts, fitted, unseen, np.array([each.mean() for each in blocks]))


def _verdict(ranked: Sequence[FamilyFit]) -> str:
    best, kind = ranked[0], ranked[0].diagram.kind
    if best.fitted is None:
        return (
            "Nothing was measured between the end stations during the fit, so the curve follows "
            "their scatter alone."
        )
    if best.unseen is None:
        return "Nothing is left to test the fit on, so these errors are optimistic."
    if best.unseen.error_kmh >= best.unseen.interpolation_kmh:
        who = "No family beats" if len(ranked) > 1 else "The replay does not beat"
        return (
            f"{who} plain interpolation on the unseen period. Ramps, a bottleneck between the "
            "ends, or stations that disagree can cause that."
        )
    verdict = f"On the unseen period, {kind} has {best.unseen.ratio:.2f} of interpolation's error."
    if tied := [each.diagram.kind for each in ranked[1:] if _is_tied(best, each)]:
        others = " and ".join(filter(None, (", ".join(tied[:-1]), tied[-1])))
        return f"{verdict} Its lead over {others} could be chance."
    if len(ranked) > 1:
        return f"{verdict} Its lead over the other families is clear."
    return verdict


def _is_tied(best: FamilyFit, other: FamilyFit) -> bool:
    """A paired t test at 5 %."""
    leads = other.block_errors_kmh - best.block_errors_kmh
    return not len(leads) or leads.mean() <= _STUDENT_T * leads.std(ddof=1) / math.sqrt(_BLOCKS)
