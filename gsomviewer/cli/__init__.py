"""The command line. Each command is a file with `add_arguments(parser)` and `main(arguments)`.

This file imports next to nothing, so that Ctrl+C is handled from the first moment.
"""

import sys
from collections.abc import Sequence

from gsomviewer.cli import interruption


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. `argv` defaults to `sys.argv[1:]`."""
    if argv is not None:
        return _run(argv)
    with interruption.handled():
        return _run(sys.argv[1:])


def _run(words: Sequence[str]) -> int:
    from gsomviewer.cli.commands import run_command

    return run_command(list(words))
