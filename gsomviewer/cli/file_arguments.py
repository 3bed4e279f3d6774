"""The arguments that name files. Declaring them here puts them under the output guard."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from gsomviewer.bundled import locate
from gsomviewer.formats.file_kinds import FileKind
from gsomviewer.formats.output_guard import Input, Output, check_outputs
from solver.errors import InputError

# With `> FILE`, what a command prints is one more of its outputs.
_PRINTED = Input(Path("/dev/stdout"), "the file that takes the standard output")


class FileArgument(NamedTuple):
    """An input, which has a `role`, or an output, which has `kinds`."""

    action: argparse.Action
    role: str = ""
    may_be_updated: bool = False
    kinds: Sequence[FileKind] = ()


def add_input(
    parser: argparse.ArgumentParser,
    name: str,
    role: str,
    *,
    may_be_updated: bool = False,
    **options: Any,
) -> None:
    """Add an argument for a file that is read. `role` and `may_be_updated` are as in `Input`."""
    _declare(parser, FileArgument(parser.add_argument(name, **options), role, may_be_updated))


def add_output(
    parser: argparse.ArgumentParser, *flags: str, kinds: Sequence[FileKind], **options: Any
) -> None:
    """Add an option for a file that is written."""
    _declare(parser, FileArgument(parser.add_argument(*flags, type=Path, **options), kinds=kinds))


def check_files(arguments: argparse.Namespace) -> None:
    """Raise InputError if an output would overwrite an input, or a file of another kind."""
    inputs, outputs = [_PRINTED], []
    for each in arguments.files:
        given = getattr(arguments, each.action.dest)
        if given is None:
            continue
        if each.kinds:
            outputs.append(Output(given, each.kinds, each.action.option_strings[0]))
        else:
            with suppress(InputError):  # the command will say that it is missing
                inputs.append(Input(locate(given), each.role, each.may_be_updated))
    check_outputs(outputs, inputs)


def _declare(parser: argparse.ArgumentParser, argument: FileArgument) -> None:
    parser.set_defaults(files=[*(parser.get_default("files") or ()), argument])
