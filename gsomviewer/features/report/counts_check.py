"""A report's comparison of the scenario's saved counts with the simulated flows."""

from collections.abc import Iterator, Sequence

from gsomviewer.features.report.content import (
    Block,
    Column,
    Paragraph,
    ReportCell,
    ReportRow,
    ReportTable,
    Toned,
)
from gsomviewer.formats.counts.comparison import (
    GOOD_GEH,
    POOR_GEH,
    ComparedFlow,
    compare_all,
    summary,
)
from gsomviewer.formats.counts.record import flows_of, period_text
from solver.analysis.evaluation import Evaluation
from solver.network.junctions import junctions_of
from solver.network.movements import Movement, turn_deg
from solver.network.network import Network
from solver.progress import Check
from solver.schema import Survey

_NOTE = (
    "Flows are means over the counted time, in car equivalents. With M simulated and C counted, "
    f"GEH = √(2(M − C)²/(M + C)), and below {GOOD_GEH:g} is a good match. Where the counts set the "
    "model's demand, a match shows that the model serves that demand, and not that its delays are "
    "right."
)
_BY_ENTRIES = (
    "A roundabout, or a junction whose turns mix inside it, is compared by its entries and exits, "
    "since the model does not remember where a vehicle entered."
)
_NOT_SAVED = (
    "This scenario was made from counts by an earlier version, which did not save the counted "
    "values. Import the counts again to compare them with the simulated flows."
)
_NOT_REACHED = "The run ends before these counts begin."
_COLUMNS = (
    Column("Traffic"),
    Column("Counted (veh/h)", "", 0),
    Column("Simulated (veh/h)", "", 0),
    Column("GEH", "", 1),
)


def counts_check(cases: Sequence[Evaluation], check: Check) -> Iterator[Block]:
    """Each count beside its simulated flow, in the baseline if that has counts too."""
    with_values = [case for case in cases if any(each.flows for each in case.scenario.counts)]
    if not with_values:
        if any(case.scenario.counts for case in cases):
            yield Paragraph(_NOT_SAVED, "warning")
        return
    case = with_values[0]
    scenario = case.scenario
    if len(cases) > 1:
        stage = "before" if case is cases[0] else "after"
        yield Paragraph(f"The simulated flows are those {stage} the change.")
    surveys = [survey for survey in scenario.counts if survey.flows]
    counted = [flows_of(survey, scenario) for survey in surveys]
    compared = compare_all(scenario, counted, check)
    for survey, survey_flows, flows in zip(surveys, counted, compared, strict=True):
        finding = summary(flows, survey_flows) if flows else _NOT_REACHED
        yield Paragraph(f"{_title(survey)}. {finding}")
        if flows:
            yield ReportTable(_COLUMNS, _rows(scenario.network, flows), "Junction")
    if len(surveys) < len(scenario.counts):
        yield Paragraph(_NOT_SAVED, "warning")
    yield Paragraph(_NOTE, "note")
    if any(flow.is_exit for flows in compared for flow in flows):
        yield Paragraph(_BY_ENTRIES, "note")


def _title(survey: Survey) -> str:
    """Such as "Counts from survey.xlsx, 07:30–08:30"."""
    title = f"Counts from {survey.file}" if survey.file else "Counts"
    period = period_text(survey)
    return f"{title}, {period}" if period else title


def _rows(network: Network, flows: Sequence[ComparedFlow]) -> list[ReportRow]:
    """Junction by junction: each approach's turns from left to right, and then any exits."""
    by_junction: dict[str, list[ComparedFlow]] = {}
    for flow in flows:
        by_junction.setdefault(flow.junction, []).append(flow)
    place_in_file = {id: place for place, id in enumerate(network.roads)}

    def order(flow: ComparedFlow) -> tuple[bool, int, float]:
        left_deg = turn_deg(network, Movement(flow.road, flow.onto)) if flow.onto else 0.0
        return flow.is_exit, place_in_file[_first_of_leg(network, flow)], -left_deg

    return [
        ReportRow([flow.label, flow.counted, flow.simulated, _toned(flow.geh)], junction)
        for junction, own in by_junction.items()
        for flow in sorted(own, key=order)
    ]


def _first_of_leg(network: Network, flow: ComparedFlow) -> str:
    """The id of the road that stands for a flow's approach, which may have parallel branches."""
    if junction := junctions_of(network).at(flow.node):
        for leg in junction.legs:
            if network.roads[flow.road] in leg.roads_in:
                return leg.roads_in[0].id
    return flow.road


def _toned(value: float) -> ReportCell:
    if value < GOOD_GEH:
        return value
    return Toned(value, "bad" if value > POOR_GEH else "warning")
