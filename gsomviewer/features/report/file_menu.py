"""File > Report."""

from functools import partial

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.job_dialog import JobDialog
from gsomviewer.features.report.saving import write_report
from gsomviewer.formats.file_kinds import REPORTS


def ask_and_write(shell: Shell) -> None:
    """Ask for a file, and write the open scenario's report against any pinned baseline."""
    if path := shell.filing.ask_to_save("Write a report", REPORTS, "report"):
        pinned = shell.player.baseline
        work = partial(
            write_report, shell.document.scenario, pinned.scenario if pinned else None, path
        )
        dialog = JobDialog(
            shell, "Writing the report", work, lambda _: shell.notices.flash(f"Saved {path.name}")
        )
        shell.closing.connect(dialog.abandon)
