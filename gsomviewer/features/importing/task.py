"""An import in the background, which replaces the open scenario only once it has succeeded."""

from pathlib import Path

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.job_dialog import JobDialog
from gsomviewer.features.importing.report_dialog import ReportDialog
from solver.progress import ProgressToken
from solver.scenario import Scenario


def start_import(shell: Shell, path: Path) -> None:
    def work(progress: ProgressToken) -> Scenario:
        # It loads SciPy, which is too slow for the window's thread.
        from gsomviewer.formats.network_import import import_network

        return import_network(path, progress)

    def adopt(scenario: Scenario) -> None:
        if shell.filing.adopt(scenario, unsaved=True):
            ReportDialog(shell, scenario).show()

    JobDialog(shell, f"Importing {path.name}", work, adopt)
