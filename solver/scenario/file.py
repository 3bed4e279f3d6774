"""The scenario file: TOML in, TOML out."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from solver import limits
from solver.errors import InputError
from solver.files import read_text, write_text
from solver.garbage_collection import collector_paused
from solver.scenario.controller_tables import scenario_of, tables_of
from solver.scenario.older_formats import upgraded
from solver.scenario.scenario import Scenario

FORMAT = 3
_LINE_WIDTH = 100
_SHORT_LIST = 60  # in letters. It stays on one line, even where its table is wrapped
# What word processors and habit put in a line, where it is hard to see why TOML refuses it.
_SLIPS = {
    "[\xa0\u202f\u200b]": "The line holds a no-break or invisible space. Type it again.",
    "= *[“”„‘’]": 'Write text in straight quotes, like "this".',
    r"= *-?\d+,\d": "Write decimals with a point, and no mark between thousands.",
}
# The parts of a dotted key after its first. tomllib's time grows with the square of their number.
_KEY_PART = re.compile(r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+""")
_DOTTED_KEY = re.compile(f"{_KEY_PART.pattern}(?:{_KEY_PART.pattern}){{1,{limits.MAX_KEY_DOTS}}}")


def read_scenario(path: Path) -> Scenario:
    text = read_text(path, limits.MAX_FILE_BYTES)
    try:
        return parse_scenario(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_scenario(scenario: Scenario, path: Path) -> None:
    text = scenario_text(scenario)
    if len(text.encode()) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"Cannot write {path}: it would be past the limit of "
            f"{limits.MAX_FILE_BYTES / 1e6:g} MB and could not be opened again."
        )
    write_text(path, text)


@collector_paused()
def parse_scenario(text: str) -> Scenario:
    _check_keys_are_short(text)
    try:
        fields = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"This is not valid TOML: {error}.{_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError("This is not a scenario: its brackets nest too deeply.") from None
    if not fields:
        raise InputError("The file is empty.")
    is_stated = "format" in fields
    version = fields.pop("format", FORMAT)
    if type(version) is not int or not 1 <= version < 1_000_000:
        raise InputError(f"format must be a version number such as {FORMAT}, without quotes.")
    if version > FORMAT:
        raise InputError(
            f"format = {version} is from a newer gsomviewer; this one reads up to format {FORMAT}. "
            "Update gsomviewer to open it."
        )
    if version < 3 or not is_stated:  # one that does not say may be of any age
        fields = upgraded(fields)
    try:
        return scenario_of(fields)
    except ValueError:  # Python will not turn an integer of thousands of digits into an id
        raise InputError("This is not a scenario: it holds an enormous number.") from None


def _check_keys_are_short(text: str) -> None:
    for key in _DOTTED_KEY.finditer(text):
        if len(_KEY_PART.findall(key[0])) > limits.MAX_KEY_DOTS:
            line = text.count("\n", 0, key.start()) + 1
            raise InputError(
                f"The key on line {line} is past the limit of {limits.MAX_KEY_DOTS} dots."
            )


def _hint(text: str, complaint: str) -> str:
    at = re.search(r"\(at line (\d+), column \d+\)$", complaint)
    line = text.split("\n")[int(at[1]) - 1] if at else ""
    return next((f" {hint}" for slip, hint in _SLIPS.items() if re.search(slip, line)), "")


def scenario_text(scenario: Scenario) -> str:
    """The file's text, laid out as a person would write it. Defaults are left out."""
    fields = tables_of(scenario)
    top = {key: value for key, value in fields.items() if isinstance(value, str)}
    blocks = [
        tomli_w.dumps(
            {"format": FORMAT, **top}, multiline_strings="\r" not in "".join(top.values())
        )
    ]
    for key, value in fields.items():
        if isinstance(value, Mapping):
            blocks.append(_table(f"[{key}]", value))
        elif isinstance(value, tuple):
            blocks += [_table(f"[[{key}]]", entry) for entry in value]
    # A name taken from a file's own may hold bytes that are no text.
    return "\n".join(blocks).encode(errors="replace").decode()


def _table(heading: str, fields: Mapping[str, Any]) -> str:
    lines = [heading]
    for key, value in fields.items():
        if key == "initial" and len(value) == 1:
            value = value[0]
        line = f"{key} = {_inline(value)}"
        lines.append(line if len(line) <= _LINE_WIDTH else f"{key} = {_inline(value, wrap=True)}")
    return "\n".join(lines) + "\n"


def _inline(value: Any, wrap: bool = False) -> str:
    """tomli-w would give every small table a heading of its own, so it only quotes text here."""
    if isinstance(value, Mapping):
        pairs = (f"{_key(key)} = {_inline(item, wrap)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, tuple):
        items = [_inline(item) for item in value]
        line = f"[{', '.join(items)}]"
        is_long = len(items) > 1 and len(line) > _SHORT_LIST
        if wrap and is_long and not isinstance(value[0], float | None):
            return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
        return line
    if isinstance(value, str):
        return tomli_w.dumps({"x": value})[len("x = ") : -1]
    if value is None:  # a gap in a list of counts
        return "nan"
    return str(value).lower() if isinstance(value, bool) else repr(value).removesuffix(".0")


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0})[: -len(" = 0\n")]
