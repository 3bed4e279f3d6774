"""The signal tables: each controller's plan, its offset, and the movements of its phases."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from gsomviewer.formats.gmns.folder import Folder, GmnsRow
from gsomviewer.formats.gmns.movement_table import GmnsMovement, GmnsMovements
from gsomviewer.formats.networks.graph import Graph, GraphLink, GraphNode, Side
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.networks.ring_barrier import (
    SAME_TIME_S,
    GivenPhase,
    PhaseLayout,
    Service,
    Slot,
    lay_out,
    set_lights,
)
from solver.network.turns import Turn

_AMBER_S = 3.0


def read_signals(graph: Graph, folder: Folder, movements: GmnsMovements) -> None:
    """Each junction runs the first plan that serves it. Those that share a plan share its clock."""
    phases = {row["timing_phase_id"]: row for row in folder.table("signal_timing_phase")}
    plans = {row["timing_plan_id"]: row for row in folder.table("signal_timing_plan")}
    offsets = {row["timing_plan_id"]: row for row in folder.table("signal_coordination")}
    uses = _uses(folder.table("signal_phase_mvmt"), phases, plans)
    by_plan: dict[str, dict[str, GmnsRow]] = defaultdict(dict)
    for id, row in phases.items():
        by_plan[row["timing_plan_id"]][id] = row
    order = {plan: index for index, plan in enumerate(by_plan)}
    at_place: dict[GraphNode, list[GmnsMovement]] = defaultdict(list)
    for link, own in movements.items():
        at_place[link.end] += own
    served: dict[str, list[GmnsMovement]] = defaultdict(list)
    for own in at_place.values():
        ids = {id for each in own for id in uses.get(each.row["mvmt_id"] or None, ())}
        if found := {phases[id]["timing_plan_id"] for id in ids}:
            served[min(found, key=order.__getitem__)] += own
            if len(found) > 1:
                own[0].link.caveats += ("Signals with several plans, which run the first",)
    in_use = {id for each in uses.values() for id in each}
    for id, own in served.items():
        rows = _without_spares(by_plan[id], in_use, graph.report)
        plan = _plan(rows, plans.get(id), offsets.get(id), graph.report)
        controller = plans[id]["controller_id"] if id in plans else ""
        set_lights(plan, _services(own, uses, graph.driving_side), controller)


def _uses(
    rows: Sequence[GmnsRow], phases: Mapping[str, GmnsRow], plans: Mapping[str, GmnsRow]
) -> dict[str | None, dict[str, str]]:
    """For each movement, its protection in each of its phases. Crosswalks come under ""."""
    by_number = defaultdict(list)  # as older versions of GMNS refer to a phase
    for id, phase in phases.items():
        plan = plans.get(phase["timing_plan_id"], phase)
        by_number[plan["controller_id"], phase.number("signal_phase_num")].append(id)
    uses: dict[str | None, dict[str, str]] = defaultdict(dict)
    for row in rows:
        ids = [row["timing_phase_id"]]
        if not ids[0] and row["signal_phase_num"]:
            ids = by_number[row["controller_id"], row.number("signal_phase_num")]
        uses[row["mvmt_id"]] |= {id: row["protection"].lower() for id in ids if id in phases}
    return uses


def _without_spares(
    rows: Mapping[str, GmnsRow], in_use: set[str], report: ImportReport
) -> dict[str, GmnsRow]:
    """A phase that serves nothing still takes its time, unless another stands in its place."""
    taken = Counter(_slot(row) for id, row in rows.items() if id in in_use and row["position"])
    kept = {id: row for id, row in rows.items() if id in in_use or _slot(row) not in taken}
    report.count(Section.DROPPED, "Phases that serve nothing", len(rows) - len(kept))
    return kept


def _plan(
    rows: Mapping[str, GmnsRow],
    settings: GmnsRow | None,
    coordination: GmnsRow | None,
    report: ImportReport,
) -> PhaseLayout:
    phases = {id: _phase(row, index, report) for index, (id, row) in enumerate(rows.items())}
    number = coordination.number("coord_phase") if coordination else None
    coordinated = [id for id, phase in phases.items() if number and phase.number == number][:1]
    cycle_s = (settings.amount("cycle_length") if settings else None) or 0.0
    plan = lay_out(phases, cycle_s, coordinated)
    if cycle_s and abs(lay_out(phases, 0).cycle_s - cycle_s) > SAME_TIME_S:
        what = "Plans whose phases do not add up to their cycle, of which the longer holds"
        report.name(Section.ASSUMED, what, next(iter(rows.values()))["timing_plan_id"])
    if coordination is None:
        return plan
    moment_s = 0.0
    if coordinated:
        phase, reference = plan.phases[coordinated[0]], coordination["coord_ref_to"].lower()
        moment_s = phase.start_s
        if any(word in reference for word in ("yellow", "amber", "red")):
            moment_s += phase.green_s
        if "red" in reference:
            moment_s += phase.amber_s
    elif number:
        report.count(Section.ASSUMED, "Offsets from the cycle's start, their coord_phase missing")
    return plan.shifted((coordination.number("offset") or 0) - moment_s)


def _phase(row: GmnsRow, index: int, report: ImportReport) -> GivenPhase:
    """A fixed-time phase has only a min_green. An actuated one runs to its maximum."""
    least_s, most_s, extension_s, clearance_s, walk_s, crossing_s = (
        row.amount(column) or 0.0
        for column in (
            "min_green",
            "max_green",
            "extension",
            "clearance",
            "walk_time",
            "ped_clearance",
        )
    )
    green_s = walk_s + crossing_s
    if most_s or least_s:
        green_s = most_s or least_s + extension_s
    is_actuated = 0 < least_s < green_s
    report.count(Section.ASSUMED, "Actuated phases, run at their longest", is_actuated)
    if clearance_s > _AMBER_S:
        report.say(Section.ASSUMED, f"Each clearance is {_AMBER_S:g} s of amber, and then all-red.")
    amber_s = min(clearance_s, _AMBER_S)
    minimum_s = max(least_s if is_actuated else 0.0, walk_s + crossing_s)
    slot = _slot(row) if row["position"] else _slot(row)._replace(position=index)
    number = row.number("signal_phase_num")
    return GivenPhase(number, slot, green_s, amber_s, clearance_s - amber_s, minimum_s or None)


def _slot(row: GmnsRow) -> Slot:
    return Slot(row.number("barrier") or 0, row["ring"], row.number("position") or 0)


def _services(
    movements: Sequence[GmnsMovement], uses: Mapping[str | None, Mapping[str, str]], side: Side
) -> list[Service]:
    """With no `protection` given, a turn across oncoming traffic gives way to any that moves."""
    by_turn: dict[tuple[GraphLink, GraphLink], list[GmnsRow]] = defaultdict(list)
    for link, onto, row in movements:
        by_turn[link, onto].append(row)
    services = []
    for (link, onto), rows in by_turn.items():
        turn = link.turn_class(onto, side)
        crosses = turn in (Turn.FAR, Turn.U_TURN)
        given = [each for row in rows for each in uses.get(row["mvmt_id"] or None, {}).items()]
        protected = {id for id, word in given if word.startswith("prot") or not (word or crosses)}
        permitted = {id for id, _ in given} - protected
        may_go = any("rtor" in row["ctrl_type"].lower() for row in rows)
        on_red = may_go and not crosses and turn is Turn.NEAR
        services.append(Service(link, onto, protected, permitted, crosses, on_red))
    return services
