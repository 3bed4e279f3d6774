"""The one check that every output of a command, a dialog or a Python function passes first.

An output may not be an input, or another output, however its name is spelt. It may replace an
existing file only if that is of its own kind. Pipes and devices lose nothing, and always pass.
"""

import os
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gsomviewer.formats.file_kinds import CSV, SCENARIO, WORKBOOK, FileKind, contents_of
from solver.errors import InputError
from solver.files import check_replaceable, is_stream
from solver.progress import silently
from solver.scenario import Scenario
from solver.scenario.file import read_scenario


class Output(NamedTuple):
    """A file that is about to be written."""

    path: Path
    kinds: Sequence[FileKind]  # if there are several, its suffix chooses
    option: str = ""  # that named it on the command line

    def __str__(self) -> str:
        return f"{self.option} {self.path}".lstrip()


class Input(NamedTuple):
    """A file that the work reads."""

    path: Path
    role: str  # what a message calls it, such as "the baseline"
    may_be_updated: bool = False  # by an output of its own kind, as a scenario is by saving it
    is_name_only: bool = False  # its folder is unknown, so any file of this name counts


def check_outputs(outputs: Sequence[Output], inputs: Sequence[Input] = ()) -> None:
    """Raise InputError if writing these would lose a file, or is sure to fail."""
    files: list[Output] = []
    for output in outputs:
        try:
            if not is_stream(output.path):
                _check_file(output, inputs)
                _check_apart(output, files)
                files.append(output)
            _kind_of(output)
        except OSError as error:
            raise InputError(f"Cannot write {output.path}: {error.strerror}.") from error


def sources_of(scenario: Scenario) -> list[Input]:
    """The surveys that gave a scenario its counts, and the .sumocfg that it came from."""
    surveys = (Path(survey.file) for survey in scenario.counts if survey.file)
    found = [Input(path, "the scenario's counts", is_name_only=True) for path in surveys]
    if scenario.sumo and scenario.sumo.config:
        found.append(Input(Path(scenario.sumo.config), "the SUMO simulation"))
    return found


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two names lead to one file, or would once it was written."""
    with suppress(OSError, ValueError):
        return first.samefile(second)
    try:
        first, second = (Path(os.path.realpath(each)) for each in (first, second))
        if _folded(first.name) != _folded(second.name) or not first.parent.samefile(second.parent):
            return False
        return first.name == second.name or _ignores_case(first.parent)
    except (OSError, ValueError):
        return False


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _ignores_case(folder: Path) -> bool:
    with tempfile.NamedTemporaryFile(prefix=".case", dir=folder) as probe:
        return (folder / Path(probe.name).name.upper()).exists()


def _check_file(output: Output, inputs: Sequence[Input]) -> None:
    path = output.path
    check_replaceable(path)
    if path.exists():
        _check_not_among(output, [each for each in inputs if not each.may_be_updated])
        contents = contents_of(path)
        if contents is not None and not _is_own_kind(output, contents):
            known = [*inputs, *_scenario_sources(inputs)]
            _check_not_among(output, [*known, *_simulation_parts(known)])
            raise InputError(
                f"{output} would write {_kind_of(output).noun} over a file that holds {contents}. "
                "Choose another name, or delete that file first."
            )
        if contents in (CSV.noun, WORKBOOK.noun):  # a survey looks like one of our own tables
            _check_not_among(output, _scenario_sources(inputs))
    kind, target = _kind_of(output), Path(os.path.realpath(path))
    for suffixes, other in kind.misleading_suffixes.items():
        if target.name.lower().endswith(suffixes):
            raise InputError(
                f"{output} names {other}, not {kind.noun}. Give FILE{kind.suffixes[0]}."
            )
    if not target.parent.is_dir():
        missing = target.parent if path.parent.is_dir() else path.parent
        raise InputError(f"Cannot write {path}: there is no folder {missing}.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only.")


def _check_apart(output: Output, others: Sequence[Output]) -> None:
    for other in others:
        if is_same_file(output.path, other.path):
            raise InputError(f"{other} and {output} are the same file. Give each its own name.")


def _check_not_among(output: Output, inputs: Sequence[Input]) -> None:
    for each in inputs:
        has_its_name = each.is_name_only and _folded(output.path.name) == _folded(each.path.name)
        if has_its_name or is_same_file(output.path, each.path):
            raise InputError(
                f"{output} would write over {each.role}, {each.path}. "
                f"Choose another name, such as FILE{output.kinds[0].suffixes[0]}."
            )


def _is_own_kind(output: Output, contents: str) -> bool:
    try:
        return _kind_of(output).noun == contents
    except InputError:  # its name fits no kind, but what it would write over matters more
        return False


def _kind_of(output: Output) -> FileKind:
    first, *others = output.kinds
    if not others and not first.needs_suffix:
        return first
    for kind in output.kinds:
        if kind.suits(output.path):
            return kind
    suffixes = ", ".join(kind.suffixes[0] for kind in output.kinds)
    raise InputError(f"{output}: the name must end in {suffixes}.")


def _scenario_sources(inputs: Sequence[Input]) -> list[Input]:
    """The files that the scenarios among these inputs were made from."""
    found: list[Input] = []
    for each in inputs:
        with suppress(InputError, OSError):
            if each.path.is_file() and contents_of(each.path) == SCENARIO.noun:
                found += sources_of(read_scenario(each.path))
    return found


def _simulation_parts(inputs: Sequence[Input]) -> Iterator[Input]:
    """The files of the SUMO simulations among these inputs.

    They are all of another kind than any output, so they are sought only to word a refusal.
    """
    from gsomviewer.formats.networks.source import load_source  # the importers are slow to load
    from gsomviewer.formats.sumo.config import read_config

    for each in inputs:
        with suppress(InputError, OSError):
            if each.path.is_file() and each.path.suffix.lower() == ".sumocfg":
                config = read_config(load_source(each.path, silently))
                name = each.path.name
                yield Input(config.net_file, f"the network of {name}")
                for path in config.route_files:
                    yield Input(path, f"a route file of {name}")
                for path in config.additional_files:
                    yield Input(path, f"an additional file of {name}")
