"""What was counted and when, kept as lines of the scenario's description."""

import numpy as np

from gsomviewer.formats.descriptions import BULLET, PLACEHOLDER
from gsomviewer.formats.tables.times import clock_text
from solver.scenario import Scenario
from solver.schema import Node
from solver.schema.quantities import entries

_HEADING = "Counts"
_PARTLY_MADE_UP = (
    "Part of the demand is a placeholder: only what is listed under Counts is measured."
)


def with_record(
    scenario: Scenario, sources: set[str], junctions: set[str], clock_s: tuple[float, float] | None
) -> Scenario:
    """Add a survey to the description, in place of what it says of earlier counts there.

    Args:
        scenario: With the counts put in.
        sources: The ids of the nodes whose inflows were counted.
        junctions: The ids of those whose turns were.
        clock_s: When the survey began and ended, if it gives times of day.
    """
    nodes = scenario.nodes
    lines = [_inflow_line(node) for node in nodes if node.id in sources]
    lines += [_turns_line(node) for node in nodes if node.id in junctions]
    replaced = tuple(f"{BULLET}{id}: " for id in sources | junctions)
    blocks = []
    for block in filter(None, scenario.description.split("\n\n")):
        heading, *listed = block.split("\n")
        if not _is_heading(heading):
            blocks.append(_PARTLY_MADE_UP if block == PLACEHOLDER else block)
        elif kept := [line for line in listed if not line.startswith(replaced)]:
            blocks.append("\n".join([heading, *kept]))
    period = f", {'–'.join(map(clock_text, clock_s))}" if clock_s else ""
    blocks.insert(min(len(blocks), 1), "\n".join([_HEADING + period, *lines]))
    return scenario.replace(description="\n\n".join(blocks))


def counted_periods(scenario: Scenario) -> dict[str, str]:
    """The survey's times of day, or "", by the id of each counted junction and source.

    A source whose inflow has been changed since is left out.
    """
    periods = {
        line: heading.removeprefix(_HEADING).removeprefix(", ")
        for heading, *lines in (block.split("\n") for block in scenario.description.split("\n\n"))
        if _is_heading(heading)
        for line in lines
    }
    return {
        node.id: periods[line]
        for node in (scenario.nodes if periods else ())
        if (line := _inflow_line(node) if node.source else _turns_line(node)) in periods
    }


def _is_heading(line: str) -> bool:
    return line == _HEADING or (line.startswith(f"{_HEADING}, ") and line[-1].isdigit())


def _inflow_line(node: Node) -> str:
    assert node.source
    starts_s, flows = np.array(entries(node.source.inflow)).T
    return f"{BULLET}{node.id}: {np.diff(starts_s) @ flows[:-1] / 3600:,.0f} vehicles enter."


def _turns_line(node: Node) -> str:
    return f"{BULLET}{node.id}: turning shares."
