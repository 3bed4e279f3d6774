"""[Timeplans] and [Phases]: each controller's plan, and the movements that its phases serve."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import IntEnum

from gsomviewer.formats.networks.graph import Graph
from gsomviewer.formats.networks.lights import UNTIMED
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
from gsomviewer.formats.utdf.approaches import UtdfMovement
from gsomviewer.formats.utdf.nodes_and_links import NodeType, node_type
from gsomviewer.formats.utdf.sections import UtdfFile, UtdfRecords
from solver.schema import Model

_PHASE_COLUMN = re.compile(r"D([1-9][0-9]?)")
_MAX_NODES_OF_A_CONTROLLER = 8
_PHASES_OF_A_MOVEMENT = range(1, 5)
_UNCONTROLLED = "-1"
_PEDESTRIAN_RECALL = 2
_LONGEST_LOSS_S = 10.0


class Channel(IntEnum):
    """What controls a right turn that has a channel of its own."""

    YIELD = 1
    FREE = 2
    STOP = 3


class Reference(IntEnum):
    """The moment of the reference phases that the offset gives."""

    LAST_GREEN = 0
    FIRST_YELLOW = 1
    FIRST_RED = 2  # the end of the all-red, as the start times in Synchro's own files show
    FIRST_GREEN = 3
    FIRST_DONT_WALK = 4


def read_timeplans(
    graph: Graph, file: UtdfFile, movements: Mapping[str, Sequence[UtdfMovement]]
) -> None:
    """Give every signalised node its controller's program, or the default plan if it has none."""
    signalised = {node for node in movements if node_type(file, node) == NodeType.SIGNALISED}
    for link in graph.links:
        if link.end.id in signalised:
            link.light = UNTIMED
    untimed = set(signalised)
    for controller, phases in file.sections["phases"].items():
        settings = file.records("timeplans", controller)
        listed = (settings.id(f"Node {n}") for n in range(_MAX_NODES_OF_A_CONTROLLER))
        nodes = [node for node in dict.fromkeys([controller, *listed]) if node in untimed]
        untimed.difference_update(nodes)
        services = [service for node in nodes for service in _services(movements[node])]
        if any(each.protected or each.permitted for each in services):
            set_lights(_plan(settings, phases, controller, graph.report), services, controller)
            if settings.number("Control Type"):
                what = "Actuated signals, run at their fixed splits"
                graph.report.name(Section.ASSUMED, what, controller)
            on_red = sum(each.goes_on_red for each in services)
            graph.report.count(Section.READ, "Right turns that may go on red", on_red)
    _set_lost_time(
        graph, [each for node in movements if node in signalised for each in movements[node]]
    )


def _services(movements: Sequence[UtdfMovement]) -> list[Service]:
    """A movement with no phase of its own goes with the lane that it shares."""
    services = []
    for each in movements:
        protected, permitted = _phases(each)
        if each.host and not (protected or permitted):
            protected, permitted = _phases(each.host)
            if each.crosses_oncoming and not each.host.crosses_oncoming:
                protected, permitted = set(), protected | permitted
        channel, is_right = each.amount("Right Channeled"), each.turn[0] == "R"
        if _UNCONTROLLED in protected | permitted or (is_right and channel == Channel.FREE):
            if not each.crosses_oncoming:
                each.link.turn(each.onto).gives_way_to = []
            continue
        on_red = is_right and (channel in tuple(Channel) or each.amount("Allow RTOR") > 0)
        services.append(
            Service(each.link, each.onto, protected, permitted, each.crosses_oncoming, on_red)
        )
    return services


def _phases(movement: UtdfMovement) -> tuple[set[str], set[str]]:
    protected, permitted = (
        {movement.records.id(f"{kind}{n}", movement.column) for n in _PHASES_OF_A_MOVEMENT} - {""}
        for kind in ("Phase", "PermPhase")
    )
    return protected, permitted


def _plan(
    settings: UtdfRecords, records: UtdfRecords, controller: str, report: ImportReport
) -> PhaseLayout:
    """Start and End are on the common clock, and as in Synchro they overrule an earlier Offset."""
    in_use = dict.fromkeys([*records.filled("MaxGreen"), *records.filled("Start")])
    columns = {match[1]: name for name in in_use if (match := _PHASE_COLUMN.fullmatch(name))}
    phases = {name: _phase(records, column) for name, column in columns.items()}
    cycle_s = settings.amount("Cycle Length")
    references = [
        name
        for name in map(str, divmod(round(settings.amount("Reference Phase")), 100))
        if name in phases
    ]
    is_timed = cycle_s >= 1 and all(
        records.text(record, column) for record in ("Start", "End") for column in columns.values()
    )
    if is_timed:
        timed = {name: _timed(phases[name], records, columns[name], cycle_s) for name in phases}
        plan = PhaseLayout(timed, cycle_s, references)
    else:
        plan = lay_out(phases, cycle_s, references)
        if cycle_s and plan.cycle_s > cycle_s + SAME_TIME_S:
            report.name(Section.ASSUMED, "Cycles lengthened to hold their phases", controller)
    if not (references and plan.cycle_s):
        return plan if is_timed else plan.shifted(settings.amount("Offset"))
    moment_s = _moment_s(plan, references, records, settings.number("Referenced To") or 0)
    late_s = (settings.amount("Offset") - moment_s) % plan.cycle_s
    if not is_timed or settings.line_number("Offset") > records.line_number("Start"):
        return plan.shifted(late_s)
    if SAME_TIME_S < late_s < plan.cycle_s - SAME_TIME_S:
        report.name(Section.DROPPED, "Offsets that the phases' start times overrule", controller)
    return plan


def _phase(records: UtdfRecords, column: str) -> GivenPhase:
    green_s, amber_s, all_red_s, least_s = (
        records.amount(record, column) for record in ("MaxGreen", "Yellow", "AllRed", "MinGreen")
    )
    if records.amount("PedCalls", column) or records.amount("Recall", column) == _PEDESTRIAN_RECALL:
        least_s = max(least_s, records.amount("Walk", column) + records.amount("DontWalk", column))
    slot = _slot(records, column)
    return GivenPhase(int(column[1:]), slot, green_s, amber_s, all_red_s, least_s or None)


def _timed(phase: GivenPhase, records: UtdfRecords, column: str, cycle_s: float) -> GivenPhase:
    start_s = records.amount("Start", column)
    split_s = round(records.amount("End", column) - start_s, 3) % cycle_s or cycle_s
    green_s = max(split_s - phase.amber_s - phase.all_red_s, 0)
    return phase._replace(start_s=start_s, green_s=green_s)


def _slot(records: UtdfRecords, column: str) -> Slot:
    """BRP is three digits. Without it, the phases stand as in the standard eight-phase plan."""
    if code := round(records.amount("BRP", column)):
        return Slot(code // 100, str(code // 10 % 10), code % 10)
    index = int(column[1:]) - 1
    return Slot(1 + index // 2 % 2 + index // 8 * 2, str(1 + index // 4 % 2), 1 + index % 2)


def _moment_s(
    plan: PhaseLayout, references: Sequence[str], records: UtdfRecords, reference: float
) -> float:
    """When, on the plan's clock, the reference phases reach the moment that the offset gives."""

    def after_start_s(name: str) -> float:
        phase = plan.phases[name]
        after_s: dict[float, float] = {
            Reference.FIRST_YELLOW: phase.green_s,
            Reference.FIRST_RED: phase.split_s,
            Reference.FIRST_DONT_WALK: phase.green_s - records.amount("DontWalk", f"D{name}"),
        }
        return after_s.get(reference, 0.0)

    first, last = references[0], references[-1]
    lag_s = _lag_s(plan.phases[first], plan.phases[last], plan.cycle_s)
    moments_s = after_start_s(first), lag_s + after_start_s(last)
    if reference == Reference.LAST_GREEN:
        return plan.phases[first].start_s + max(moments_s)
    return plan.phases[first].start_s + min(moments_s)


def _lag_s(first: GivenPhase, second: GivenPhase, cycle_s: float) -> float:
    """How long after one phase another starts, in the same cycle. It is negative if that leads."""
    lag_s = (second.start_s - first.start_s) % cycle_s
    if lag_s < first.split_s:
        return lag_s
    if cycle_s - lag_s < second.split_s:
        return lag_s - cycle_s
    # They do not overlap, so their places in the rings decide.
    if (first.slot.barrier, first.slot.position) < (second.slot.barrier, second.slot.position):
        return lag_s
    return lag_s - cycle_s


def _set_lost_time(graph: Graph, movements: Sequence[UtdfMovement]) -> None:
    """Lost Time Adjust is the start-up loss less the green extension. A scenario has just one."""
    stated = Counter(
        each.records.number("Lost Time Adjust", each.column) or 0
        for each in movements
        if each.lanes
    )
    if stated:
        adjust_s, count = stated.most_common(1)[0]
        loss_s = min(max(Model().green_extension_s + adjust_s, 0), _LONGEST_LOSS_S)
        extension_s = min(max(loss_s - adjust_s, 0), _LONGEST_LOSS_S)
        graph.model |= {"start_up_loss_s": loss_s, "green_extension_s": extension_s}
        what = f"Lane groups given the commonest lost time adjustment, {adjust_s:g} s"
        graph.report.count(Section.ASSUMED, what, stated.total() - count)
