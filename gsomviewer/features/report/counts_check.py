"""A report's check of the simulated flows at the counted junctions."""

from collections.abc import Iterator, Sequence

from gsomviewer.features.report.cases import Case
from gsomviewer.features.report.content import Block, Cell, Column, Paragraph, Row, Table, Toned
from gsomviewer.formats.counts.comparison import GOOD_GEH, POOR_GEH, geh
from gsomviewer.formats.counts.record import counted_periods
from solver.analysis.movement_rows import approach_label, turn_label
from solver.network.movements import Movement, turn_deg
from solver.signals.loads import steady_flows

_NOTE = (
    "Demand is what the counted inflows and turning shares send each way, in cars an hour. A GEH "
    f"below {GOOD_GEH:g} is a good match. The counts are the model's input, so this shows that it "
    "serves them, and not that its delays are right."
)
_LEAST_FLOW = 0.5  # veh/h


def counts_check(cases: Sequence[Case]) -> Iterator[Block]:
    """Each counted movement's demand beside its flow, in the baseline if that has counts too."""
    case = next((each for each in cases if counted_periods(each.scenario)), None)
    if case is None:
        return
    scenario, network = case.scenario, case.scenario.network
    periods = counted_periods(scenario)
    demands = steady_flows(network, 0.0, scenario.simulation.duration_s).movements
    simulated = {Movement(row.road, row.onto[0]): row.performance.flow for row in case.movements}
    # A movement that a jam upstream starves has no row of its own, and matters most.
    listed = {row.node for row in case.movements} & periods.keys()
    rows, good = [], 0
    for node in (node for node in scenario.nodes if node.id in listed):
        for road in network.incoming[node.id]:
            ways = (Movement(road.id, onto.id) for onto in network.outgoing[node.id])
            for movement in sorted(ways, key=lambda way: -turn_deg(network, way)):
                demand, flow = demands.get(movement, 0.0), simulated.get(movement, 0.0)
                if demand >= _LEAST_FLOW:
                    names = approach_label(network, road), turn_label(network, movement)
                    good += geh(flow, demand) < GOOD_GEH
                    rows.append(Row([*names, demand, flow, _toned(geh(flow, demand))], node.id))
    if rows:
        stage = "" if len(cases) == 1 else " before" if case is cases[0] else " after"
        stage += " the change" * bool(stage)
        yield Paragraph(f"GEH is below {GOOD_GEH:g} for {good} of {len(rows)} movements{stage}.")
        flows = [Column(f"{title} (veh/h)", "", 0) for title in ("Demand", "Simulated")]
        columns = [Column("Approach"), Column("Turn"), *flows, Column("GEH", "", 1)]
        yield Table(columns, rows, "Junction")
        yield Paragraph(_NOTE, "note")


def _toned(value: float) -> Cell:
    return value if value < GOOD_GEH else Toned(value, "bad" if value > POOR_GEH else "warning")
