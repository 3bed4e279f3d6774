"""Priorities against lights: the same junctions run each way, with a search for each."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from solver.edits.draft import Draft
from solver.errors import InputError
from solver.network.network import Network
from solver.scenario import Scenario
from solver.scenario.controls import Control, ControlKind, controls_of
from solver.search.axes import Axis, independent_greens
from solver.search.goal import Goal
from solver.search.study import MAX_AXES, Study, grid_size
from solver.signals.plans import Pattern, default_signal


class SearchVariant(NamedTuple):
    """A search of one version of the scenario, such as the one with lights."""

    title: str
    study: Study
    # Makes any version of the scenario fit for the study's controls.
    prepare: Callable[[Scenario], Scenario] = lambda scenario: scenario


def contested_junctions(scenario: Scenario, selected: Collection[str] = ()) -> list[str]:
    """Return the junctions where roads meet: those selected, or all if none of them is."""
    network = scenario.network
    ids = [
        node.id
        for node in scenario.nodes
        if network.is_junction(node) and len(network.incoming[node.id]) > 1
    ]
    return [id for id in ids if id in selected] or ids


def priorities_and_lights(
    scenario: Scenario, goal: Goal, node_ids: Collection[str], seed: int, budget: int
) -> list[SearchVariant]:
    """Return a search of these junctions' priorities, and one of their greens."""
    if not node_ids:
        raise InputError("No roads merge in this network, so there is nothing to compare.")
    found = []
    for title, convert, varied in (
        ("Priorities", with_priorities, _priorities),
        ("Lights", with_lights, _greens),
    ):
        converted = convert(scenario, node_ids=node_ids)
        axes = tuple(map(Axis.usual, varied(converted.network, node_ids)))
        if len(axes) > MAX_AXES:
            raise InputError(
                f"{len(node_ids):,} junctions have more than {MAX_AXES} controls between them. "
                "Select a few on the map."
            )
        # A grid cannot miss its best point, so it is worth a few more runs.
        method = "grid" if grid_size(axes) <= 1.5 * budget else "global"
        study = Study(converted, axes, goal, method, seed=seed, budget=budget)
        found.append(SearchVariant(title, study, partial(convert, node_ids=node_ids)))
    return found


def with_priorities(scenario: Scenario, node_ids: Collection[str]) -> Scenario:
    """Return the scenario without these nodes' signals, or the events that retime them."""
    draft = Draft(scenario)
    for node in scenario.nodes:
        if node.id in node_ids and node.signal:
            draft.rephase(node.id, [])
    return draft.finish()


def with_lights(scenario: Scenario, node_ids: Collection[str]) -> Scenario:
    """Add a signal, with a phase per approach, at each of these junctions that has none."""
    lit = []
    for node in scenario.nodes:
        if node.id in node_ids and not node.signal and scenario.network.is_junction(node):
            # The paper's own lights have no clearance time.
            signal = default_signal(scenario.network, node, Pattern.SPLIT, paper_clearance_s=0)
            lit.append(node.replace(signal=signal, rule="adaptive"))
    return scenario.with_parts(lit)


def _priorities(network: Network, node_ids: Collection[str]) -> list[Control]:
    found = []
    for id in node_ids:
        own = [
            control for control in controls_of(network, network.nodes[id]) if control.is_priority
        ]
        # Shares add up to 1, so the last follows from the others.
        found += own[:-1] if own and own[0].kind is ControlKind.PRIORITY else own
    return found


def _greens(network: Network, node_ids: Collection[str]) -> list[Control]:
    nodes = (network.nodes[id] for id in node_ids)
    return independent_greens(control for node in nodes for control in controls_of(network, node))
