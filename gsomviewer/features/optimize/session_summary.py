"""What a session has found so far, ranked by a goal: its plans, and what to say about them."""

from typing import NamedTuple

from gsomviewer.features.optimize.search_text import setting_text
from gsomviewer.features.optimize.session import Session
from gsomviewer.features.optimize.side_by_side import PlanRow
from solver.errors import InputError
from solver.search import Goal, SearchedSetting, SearchSummary, summarise
from solver.search.summary import compare, kept_out, short_greens
from solver.search.variants import SearchVariant


class VariantPlan(NamedTuple):
    """A plan, with the variant of the scenario whose controls it sets."""

    variant: SearchVariant
    plan: SearchedSetting

    def line(self, title: str) -> PlanRow:
        return PlanRow(title, setting_text(self.variant.study, self.plan.setting), self.plan.totals)


class SessionSummary(NamedTuple):
    """The rows to show side by side, the plan to apply, and what to say about them."""

    lines: list[PlanRow]
    best: VariantPlan | None  # none on a map, or where the current setting is kept
    text: str
    warnings: list[str]


def summarise_session(session: Session, goal: Goal) -> SessionSummary:
    summaries, refusal = [], ""
    for variant, search in zip(session.variants, session.searches, strict=True):
        try:
            summaries.append((variant, summarise(search, goal)))
        except InputError as error:
            refusal = str(error) if search.is_complete else ""
    if not summaries:
        return SessionSummary([], None, "", [refusal] if refusal else [])
    if len(session.variants) > 1:
        return _comparison(SearchedSetting({}, session.current), summaries, goal)
    variant, summary = summaries[0]
    current, best = VariantPlan(variant, summary.current), VariantPlan(variant, summary.best)
    if variant.study.conditions:
        return SessionSummary(
            [current.line("Current")], None, "Each cell shows its own optimum.", []
        )
    lines = [current.line("Current"), best.line("Best")]
    return SessionSummary(lines, None if summary.is_flat else best, summary.text, summary.warnings)


def _comparison(
    current: SearchedSetting, summaries: list[tuple[SearchVariant, SearchSummary]], goal: Goal
) -> SessionSummary:
    picks = [VariantPlan(variant, summary.best) for variant, summary in summaries]
    lines = [PlanRow("Current", "as the scenario stood", current.totals)]
    lines += [pick.line(pick.variant.title) for pick in picks]
    sentences: list[str] = []
    if len(picks) == 2:
        priorities, lights = (pick.plan for pick in picks)
        for each in dict.fromkeys([goal, Goal(goal.emission, goal.weights)]):
            name = "It" if sentences else "The best plan with lights"
            sentences.append(compare(each, name, lights, "the best priorities", priorities))
    sentences += [
        f"With {variant.title.lower()}, {goal.measure.label} is flat."
        for variant, summary in summaries
        if summary.is_flat
    ]
    warnings = []
    for pick in picks:
        name = f"The plan with {pick.variant.title.lower()}"
        warnings += kept_out(name, pick.plan, current)
        warnings += short_greens(name, pick.variant.study, pick.plan)
    best = min(picks, key=lambda pick: goal.score(pick.plan.totals))
    return SessionSummary(lines, best, " ".join(sentences), warnings)
