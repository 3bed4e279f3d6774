"""File > Export > Signal plans for SUMO."""

from gsomviewer.app.shell import Shell
from gsomviewer.app.widgets.messages import reporting
from gsomviewer.formats.file_kinds import SIGNAL_PLANS
from gsomviewer.formats.sumo.export import sumo_plans, write_sumo_plans


def save_signal_plans(shell: Shell) -> None:
    """Ask for a file only once it is known that the plans can be written."""
    with reporting(shell):
        sumo_plans(shell.document.scenario)
        if path := shell.filing.ask_to_save("Export signal plans for SUMO", [SIGNAL_PLANS], "plan"):
            write_sumo_plans(shell.document.scenario, path)
            shell.notices.flash(f"Saved {path.name}")
