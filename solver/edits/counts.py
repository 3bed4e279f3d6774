"""What becomes of a scenario's counts in an edit."""

from collections.abc import Container, Iterable, Sequence

from solver.edits.id_map import IdMap
from solver.network.junctions import junctions_of
from solver.network.network import Network
from solver.scenario import Scenario
from solver.schema import Survey, TrafficCount


def carried_counts(before: Scenario, road_ids: Container[str], id_map: IdMap) -> list[Survey]:
    """The counts under their roads' new ids, without those whose road has gone or was reversed."""

    def has_gone(id: str) -> bool:
        return id in id_map.reversed_roads or id_map.arriving(id) not in road_ids

    surveys = []
    for survey in before.counts:
        gone = set(filter(has_gone, survey.road_ids))
        if not gone and survey.road_ids.isdisjoint(id_map.roads):
            surveys.append(survey)
            continue
        flows = [
            _relabelled(before.network, count, id_map)
            for count in survey.flows
            if count.road not in gone and count.onto not in gone
        ]
        if flows:
            surveys.append(survey.replace(flows=flows))
    return surveys


def _relabelled(before: Network, count: TrafficCount, id_map: IdMap) -> TrafficCount:
    """On a road that is split, a count stays with the part where it is measured."""
    if count.onto is not None:
        ids = {"road": id_map.arriving(count.road), "onto": id_map.leaving(count.onto)}
    elif before.is_junction(before.nodes[before.roads[count.road].start]):
        ids = {"road": id_map.arriving(count.road)}
    else:
        ids = {"road": id_map.leaving(count.road)}
    return count.model_copy(update=ids)


def with_survey(scenario: Scenario, new: Survey) -> list[Survey]:
    """A scenario's surveys with a new one, which replaces earlier counts of the same traffic.

    The turns from one approach are replaced together, those from its parallel branches included.
    If they are flows, they replace its total too. An older file's surveys without values go.
    """
    approaches = {count.road for count in new.flows if count.onto is not None}
    totals = {count.road for count in new.flows if count.veh_h}
    for count in new.flows:
        if count.onto is not None and count.veh_h:
            branches = _branches(scenario.network, count.road)
            approaches.update(branches)
            totals.update(branches)

    def is_replaced(count: TrafficCount) -> bool:
        return count.road in (totals if count.onto is None else approaches)

    kept = []
    for survey in scenario.counts:
        if flows := [count for count in survey.flows if not is_replaced(count)]:
            kept.append(survey.replace(flows=flows))
    return [*kept, new]


def _branches(network: Network, road_id: str) -> list[str]:
    """The roads by which this one's approach enters its junction."""
    road = network.roads[road_id]
    if junction := junctions_of(network).at(road.end):
        for leg in junction.legs:
            if road in leg.roads_in:
                return [branch.id for branch in leg.roads_in]
    return [road_id]


def with_pasted_counts(surveys: Sequence[Survey], pasted: Iterable[Survey]) -> list[Survey]:
    """Both lists as one. Counts that were copied from one of the surveys join it again."""
    joined = list(surveys)
    for new in pasted:
        for place, old in enumerate(joined):
            if _heading(old) == _heading(new):
                joined[place] = old.replace(flows=old.flows + new.flows)
                break
        else:
            joined.append(new)
    return joined


def _heading(survey: Survey) -> tuple[object, ...]:
    return survey.file, survey.clock_s, survey.times_s, survey.has_proportions, bool(survey.flows)
