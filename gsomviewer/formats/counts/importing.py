"""Importing a file of counts in one call, for the command line and for scripts."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from gsomviewer.formats.counts.balancing import Difference
from gsomviewer.formats.counts.comparison import ComparedFlow, compare_import
from gsomviewer.formats.counts.counted_flows import CountedFlows
from gsomviewer.formats.counts.reading import read_counts
from gsomviewer.formats.tables.dialogue import OpenQuestions, Question
from gsomviewer.formats.tables.sheets import MAX_BYTES
from solver.errors import InputError
from solver.files import read_bytes
from solver.scenario import Scenario


@dataclass(frozen=True)
class ImportedCounts:
    """A scenario with counts put in, and how they were read."""

    scenario: Scenario
    summary: str  # what was set
    questions: list[Question]  # each with the answer that was used
    notes: list[str]  # on whatever was left out or changed
    differences: list[Difference]  # between counts that do not balance
    flows: CountedFlows

    def compare(self, scenario: Scenario | None = None) -> list[ComparedFlow]:
        """Simulate the scenario, or a later version of it, and give each count with its GEH."""
        return compare_import(scenario or self.scenario, self.scenario)


def import_counts(scenario: Scenario, path: Path, answers: Mapping[str, str]) -> ImportedCounts:
    """Read a file onto a scenario. Raises `OpenQuestions` if the answers leave any."""
    data = read_bytes(path, MAX_BYTES)
    reading = read_counts(data, scenario, answers, file_name=path.name, checks_answers=True)
    if reading.error:
        raise InputError(f"{path}: {reading.error}")
    if reading.scenario is None:
        raise OpenQuestions(reading.open_questions)
    return ImportedCounts(
        reading.scenario,
        reading.changes.summary,
        reading.questions,
        reading.notes,
        reading.differences,
        reading.flows,
    )
