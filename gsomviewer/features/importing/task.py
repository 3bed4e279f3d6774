"""An import in the background, which replaces the open scenario only once it has succeeded."""

from pathlib import Path

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.tasks import Progress, Task
from gsomviewer.features.importing.report_dialog import ReportDialog
from solver.scenario import Scenario


def start_import(shell: Shell, path: Path) -> None:
    def work(progress: Progress) -> Scenario:
        from gsomviewer.formats.network_import import (
            import_network,  # SciPy is too slow to load on the window
        )

        return import_network(path, progress)

    def adopt(scenario: Scenario) -> None:
        if shell.filing.adopt(scenario, unsaved=True):
            ReportDialog(shell, scenario).show()

    Task(shell, f"Importing {path.name}", work, adopt)
