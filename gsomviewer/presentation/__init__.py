"""Presentation mode: full screen, large type and keys for everything."""

from gsomviewer.presentation.presenter import Presenter
from gsomviewer.shell import Shell


def install(shell: Shell) -> None:
    Presenter(shell)
