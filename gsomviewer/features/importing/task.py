"""An import in the background, which replaces the open scenario only once it has succeeded."""

from pathlib import Path

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.job_dialog import JobDialog
from gsomviewer.features.importing.report_dialog import ReportDialog
from gsomviewer.formats.networks.report import ImportReport
from solver.progress import ProgressToken
from solver.scenario import Scenario


def start_import(shell: Shell, path: Path) -> None:
    def work(progress: ProgressToken) -> tuple[Scenario, ImportReport]:
        # It loads SciPy, which is too slow for the window's thread.
        from gsomviewer.formats.network_import import import_with_report

        return import_with_report(path, progress)

    def adopt(imported: tuple[Scenario, ImportReport]) -> None:
        scenario, report = imported
        if shell.filing.adopt(scenario, unsaved=True):
            ReportDialog(shell, scenario, report).show()

    JobDialog(shell, f"Importing {path.name}", work, adopt)
