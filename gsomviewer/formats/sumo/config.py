"""A .sumocfg: the files of a simulation, and its period."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from gsomviewer.formats.networks.progress import Progress, silently
from gsomviewer.formats.networks.source import SourceFile, load_source
from gsomviewer.formats.sumo.elements import Element, is_true, top_elements
from solver.errors import InputError

_USUAL_DURATION_S = 3600.0
_DAY_S = 86_400.0
_MAX_DURATION_S = 7 * _DAY_S
_SYNONYMS = {
    "n": "net-file",
    "net": "net-file",
    "r": "route-files",
    "routes": "route-files",
    "a": "additional-files",
    "additional": "additional-files",
    "b": "begin",
    "e": "end",
}


class Config(NamedTuple):
    net_file: Path
    additional_files: list[Path]
    route_files: list[Path]
    begin_s: float
    end_s: float  # an hour after the beginning, where none is given
    flows_end_s: float  # the end of a flow that states none
    scale: float  # of the demand
    signals_are_off: bool
    options: Mapping[str, str]  # all that are set


def read_config(source: SourceFile) -> Config:
    """The options of a configuration. Its files are not opened."""
    given = {
        _SYNONYMS.get(option.tag, option.tag): option
        for element in top_elements(source, silently)
        for option in _options(element)
    }

    def files(name: str) -> list[Path]:
        names = given[name].get("value").replace(";", ",").split(",") if name in given else []
        return [beside(source.path, name.strip()) for name in names if name.strip()]

    if len(files("net-file")) != 1:
        raise InputError(f"{source.path} must name one net-file, as a SUMO simulation's does.")
    begin_s = given["begin"].seconds("value") if "begin" in given else 0.0
    if not 0 <= begin_s < 1e12:
        raise given["begin"].error("it must be a time from 0 on")
    end_s = given["end"].seconds("value") if "end" in given else -1.0
    if end_s >= 0 and not 1 <= end_s - begin_s <= _MAX_DURATION_S:
        raise given["end"].error(f"it must be from a second to a week after begin, {begin_s:g} s")
    return Config(
        files("net-file")[0],
        files("additional-files"),
        files("route-files"),
        begin_s,
        end_s if end_s >= 0 else begin_s + _USUAL_DURATION_S,
        end_s if end_s >= 0 else begin_s + _DAY_S,
        given["scale"].number("value") if "scale" in given else 1.0,
        "tls.all-off" in given and is_true(given["tls.all-off"].get("value")),
        {name: option.get("value") for name, option in given.items()},
    )


def beside(path: Path, name: str) -> Path:
    """The file that another names, which SUMO may have written on Windows or with %20."""
    spellings = (name, unquote(name).replace("\\", "/").replace("\0", ""))
    return next(filter(is_file, (path.parent / each for each in spellings)), path.parent / name)


def is_file(path: Path) -> bool:
    """False too for text that cannot be a file's name."""
    try:
        return path.is_file()
    except OSError:
        return False


def load_named(path: Path, named_by: Path, progress: Progress) -> SourceFile:
    """Open a file that a configuration names, whatever its root element is called."""
    try:
        source = load_source(path, progress, any_root=True)
    except OSError as error:
        raise InputError(f"Cannot read {path}, which {named_by} names: {error.strerror}.") from None
    if source.kind in ("pbf", "json"):
        raise InputError(f"{path}, which {named_by} names, is not XML.")
    return source


def _options(element: Element) -> Iterator[Element]:
    if value := element.get("value") or element.get("v"):
        element.attributes["value"] = value
        yield element
    for child in element.children:
        yield from _options(child)
