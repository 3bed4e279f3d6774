"""Writing a report to a file, in the format that its name asks for."""

from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from gsomviewer.features.report.sections import build_report
from solver.analysis.evaluation import evaluate
from solver.errors import InputError
from solver.files import replacing
from solver.progress import Progress, ProgressToken, silently
from solver.scenario import Scenario

# By suffix. Each is imported when it is needed.
_WRITERS = {
    ".pdf": "pdf_writer:write_pdf",
    ".html": "html_writer:write_html",
    ".xlsx": "workbook_writer:write_workbook",
}


def write_report(
    scenario: Scenario, baseline: Scenario | None, path: Path, progress: Progress = silently
) -> None:
    """Simulate, and write the report whole or not at all. It may run on any thread.

    Args:
        scenario: What the report is about.
        baseline: What it calls "before", if anything.
        path: The file, which has passed the output guard as one of `REPORTS`.
        progress: Told what is going on. It may raise, to stop.
    """
    suffix = path.suffix.lower()
    for each, name in ((scenario, "scenario"), (baseline, "baseline")):
        if each and not each.roads:
            raise InputError(f"The {name} has no roads, so there is nothing to report.")
    with replacing(path) as scratch:
        token = ProgressToken(progress)
        token(None, "Simulating")
        after, before = evaluate(scenario, token), None
        if baseline:
            token(None, "Simulating the baseline")
            before = evaluate(baseline, token)
        check = partial(progress, None, "Comparing with the counts")
        report = build_report(after, before, is_complete=suffix == ".xlsx", check=check)
        write = resolve_name(f"{__package__}.{_WRITERS[suffix]}")
        write(report, scratch, partial(progress, None, f"Writing {path.name}"))
