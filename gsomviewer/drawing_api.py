"""The functions of the Python interface that draw. They load Qt when they are called."""

from os import PathLike
from pathlib import Path

from gsomviewer.formats.file_kinds import REPORTS
from gsomviewer.formats.output_guard import Output, check_outputs, sources_of
from solver.scenario import Scenario


def report(
    scenario: Scenario, path: str | PathLike[str], *, baseline: Scenario | None = None
) -> None:
    """Write a report of timings, delays, queues and emissions. It needs no display.

    Args:
        scenario: What the report is about.
        path: The file to write. Its name ends in .pdf, .html or .xlsx.
        baseline: A scenario to show beside it as "before".

    Raises:
        InputError: If the file cannot be written or is of another kind, or a scenario has no roads.
    """
    from gsomviewer.app.headless import ensure_application  # a report is drawn by Qt

    check_outputs([Output(Path(path), REPORTS)], sources_of(scenario))
    ensure_application()
    from gsomviewer.features.report.saving import write_report

    write_report(scenario, baseline, Path(path))
