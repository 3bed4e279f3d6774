"""The command line. Each command is a file with `add_arguments(parser)` and `main(arguments)`."""

import argparse
import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from gsomviewer.version import __version__
from solver.errors import CompilerError, InputError

# A command's file is imported only when it is asked for, so each starts as fast as it can.
COMMANDS = {
    "examples": ("examples", "list the bundled examples"),
    "run": ("run", "simulate a scenario and print its totals"),
    "optimize": ("optimize", "search for the best priorities and signal timings"),
    "retime": ("retime", "find cycles, greens and offsets for a scenario's signals"),
    "reproduce": ("reproduce", "print the paper's tables beside ours"),
    "report": ("report", "write a report as a PDF, a web page or a workbook"),
    "render": ("render", "draw a scenario as a picture or a film"),
    "import": ("import_network", "turn an OpenStreetMap, SUMO or GMNS network into a scenario"),
    "counts": ("counts", "set inflows and turning shares from a table of traffic counts"),
    "fit": ("fit", "fit a fundamental diagram to detector data, and replay the road"),
    "export": ("export_signals", "write a scenario's signal plans for SUMO"),
}

_PLAIN_FORMS = {"α": "alpha", "β": "beta", "θ": "theta", "ρ": "rho", "−": "-", "→": "->"}

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["optimise"]:  # as the window spells it
        words[0] = "optimize"
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        module, summary = COMMANDS[name]
        parser = argparse.ArgumentParser(f"gsomviewer {name}", description=summary)
    else:
        module, parser = "app", _app_parser()
    # Where PyQt is installed too, pyqtgraph and qtawesome would otherwise choose it.
    os.environ.update(PYQTGRAPH_QT_LIB="PySide6", QT_API="pyside6")
    # To colour messages that it then discards, Numba swaps sys.stderr all through a compilation.
    os.environ["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"] = "1"
    command = import_module(f"{__name__}.{module}")
    command.add_arguments(parser)
    _prepare_streams()
    try:
        status = command.main(parser.parse_args(words))
        sys.stdout.flush()
    except InputError as error:
        print(f"gsomviewer: {error}", file=sys.stderr)
        return BAD_INPUT
    except CompilerError as error:
        print(f"gsomviewer: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status or 0


def _app_parser() -> argparse.ArgumentParser:
    listed = "\n".join(f"  {name:<11}{summary}" for name, (_, summary) in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "gsomviewer",
        usage="gsomviewer [SCENARIO]\n       gsomviewer COMMAND ...",
        description="Watch, tune and optimise traffic and its emissions on road networks.",
        epilog=f"commands, none of which needs a display (each takes --help):\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"gsomviewer {__version__}")
    return parser


def _prepare_streams() -> None:
    """Give a program with no console somewhere to write, and a Windows pipe text it can carry."""
    codecs.register_error("spelt out", _spelt_out)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt out")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """CO₂ as CO2 and β as beta. A letter with no plain form is written as its code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = _PLAIN_FORMS.get(letter) or unicodedata.normalize("NFKC", letter)
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1
