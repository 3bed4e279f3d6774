"""The data that comes with the app."""

from os import PathLike
from pathlib import Path

from solver.errors import InputError, suggestion

_PACKAGE = Path(__file__).parent
# The wheel carries the resources inside the package. A checkout has them beside it.
RESOURCES = (_PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent) / "resources"
FIRST_EXAMPLE = "roundabout"


def example_paths(folders: tuple[str, ...] = ("scenarios", "lessons")) -> dict[str, Path]:
    """The bundled scenarios by name: the paper's, and then the lessons'."""
    return {
        path.stem: path
        for folder in folders
        for path in sorted((RESOURCES / folder).glob("*.toml"), key=lambda path: path.stem)
    }


def is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(RESOURCES.resolve())


def locate(source: str | PathLike[str]) -> Path:
    """The file that a path or an example's name stands for. A file of that name comes first."""
    path, examples = Path(source), example_paths()
    try:
        if path.exists() and not (path.is_dir() and str(source) in examples):
            return path
    except (OSError, ValueError):
        return path  # reading it will say what is wrong
    if str(source) in examples:
        return examples[str(source)]
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"There is no file {path}.")
    hint = suggestion(str(source), examples) or " `gsomviewer examples` lists the examples."
    raise InputError(f'There is no file or example called "{source}".{hint}')
