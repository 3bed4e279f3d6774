"""The lesson file: Markdown, under an optional TOML header between two lines of +++.

Every block quote in the Markdown is an answer that starts hidden.
"""

import os
import re
import tomllib
from collections.abc import Collection, Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from gsomviewer.bundled import RESOURCES, example_paths
from solver.errors import InputError, suggestion
from solver.files import read_text
from solver.scenario import Scenario
from solver.scenario.controls import find_control
from solver.scenario.file import read_scenario
from solver.schema.quantities import Number
from solver.schema.value import Value

SUFFIXES = (".md", ".markdown")
MAX_BYTES = 200_000

_FENCE = "+++"

Names = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]
# The lessons that come with the app, in the order in which to take them.
COURSE = tuple(
    RESOURCES / "lessons" / f"{name}.md"
    for name in (
        "red-light",
        "lane-drop",
        "slow-and-fast",
        "spillback",
        "merge-rules",
        "split-and-cycle",
        "green-wave",
        "priorities-or-lights",
        "roundabout-or-lights",
        "turn-pockets",
        "responsive-signals",
        "gridlock",
        "phantom-jams",
        "ramp-metering",
        "moving-bottleneck",
        "measuring",
    )
)
# The parts of the course, by the lesson that begins each.
PARTS = {
    "red-light": "Waves on a road",
    "spillback": "Junctions and signals",
    "priorities-or-lights": "Emissions",
    "turn-pockets": "Town streets",
    "phantom-jams": "Motorways",
}
ANSWER_SCHEME = "answer"

_QUOTE = re.compile(r"(\s*)>")
_CODE_FENCE = re.compile(r"\s*(`{3,}(?!.*`)|~{3,})")
_NEW_BLOCK = re.compile(r"\s*($|#{1,6}\s|[-+*]\s|\d+[.)]\s|```|~~~)")
_TITLE = re.compile(r"\s*#\s+(.*\S)")


class Baseline(Value):
    """The header's table for a run to compare with."""

    scenario: str = ""  # by default, the lesson's own scenario
    name: str = ""  # by default, the name of that scenario
    set: Mapping[str, Number] = Field(default_factory=dict)


class Header(Value):
    """A lesson's scenario, and how the window should look at the start."""

    scenario: str = ""  # by default, the .toml file with the lesson's name
    views: Names = ()
    field: str = "density"
    roads: Names = ()
    nodes: Names = ()
    controls: Names = ()
    zoom: str = ""  # a junction's id; by default, the whole network is shown
    speed: Annotated[Number, Field(ge=0.1, le=10_000)] | None = None
    baseline: Baseline | None = None


class Passage(NamedTuple):
    """Lines of Markdown that are all of one answer, or all outside any."""

    markdown: str
    is_answer: bool


class LessonText:
    """A lesson's Markdown, cut into answers and the text around them."""

    def __init__(self, markdown: str) -> None:
        self._passages = list(_passages(markdown.split("\n")))
        heading = _TITLE.match(markdown)
        self.title = heading[1] if heading else ""
        self.answers = [each.markdown for each in self._passages if each.is_answer]

    def markdown(self, revealed: Container[int]) -> str:
        """The text with a link in place of each answer, or above it if its index is `revealed`."""
        pieces, index = [], 0
        for markdown, is_answer in self._passages:
            if not is_answer:
                pieces.append(markdown)
                continue
            indent = markdown[: markdown.index(">")]
            verb = "Hide" if index in revealed else "Show"
            pieces.append(f"\n{indent}[{verb} the answer]({ANSWER_SCHEME}:{index})\n")
            if index in revealed:
                pieces.append(f"{markdown}\n")
            index += 1
        return "\n".join(pieces)


class Lesson(NamedTuple):
    """A lesson as read, with its scenarios."""

    path: Path
    header: Header
    text: LessonText
    scenario: Scenario
    scenario_path: Path
    baseline: Scenario | None
    baseline_path: Path


def read_lesson(path: Path, choices: Mapping[str, Collection[str]] | None = None) -> Lesson:
    """Read and check a lesson, with its scenario and its baseline.

    `choices` holds what the window offers for `views` and `field`, if there is a window.
    """
    source = _LessonSource(path)
    header = source.header()
    with source.errors_prefixed_with("scenario"):
        scenario_path = _find_scenario(path, header.scenario)
        scenario = read_scenario(scenario_path)
    parts: dict[str, Collection[str]] = {
        "roads": scenario.network.roads,
        "nodes": scenario.network.nodes,
    }
    for key, names in {**parts, **(choices or {})}.items():
        with source.errors_prefixed_with(key):
            _check_names(key, getattr(header, key), names)
    with source.errors_prefixed_with("zoom"):
        _check_names("zoom", header.zoom or (), scenario.network.nodes)
    with source.errors_prefixed_with("controls"):
        for name in header.controls:
            find_control(scenario.network, name)
    baseline, baseline_path = None, scenario_path
    if header.baseline:
        with source.errors_prefixed_with("baseline"):
            baseline = scenario
            if header.baseline.scenario:
                baseline_path = _find_scenario(path, header.baseline.scenario)
                baseline = read_scenario(baseline_path)
            baseline = baseline.with_controls(header.baseline.set)
            baseline = baseline.replace(name=header.baseline.name or baseline.name)
            if baseline == scenario:  # share one object, so that the views do not run it twice
                baseline = scenario
    elif "baseline" in header.views:
        with source.errors_prefixed_with("views"):
            raise InputError('the view "baseline" needs one to show. Add: baseline = {}')
    text = LessonText(source.body)
    return Lesson(path, header, text, scenario, scenario_path, baseline, baseline_path)


def read_title(path: Path) -> str:
    return LessonText(_LessonSource(path).body).title or path.stem


class _LessonSource:
    """The file cut into header and body, which knows the line that an error belongs to."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = read_text(path, MAX_BYTES).split("\n")
        first = next((index for index, line in enumerate(lines) if line.strip()), None)
        if first is None:
            raise InputError(f"{path} is empty.")
        self._header_lines: list[str] = []
        if lines[first].strip() == _FENCE:
            ends = (i for i in range(first + 1, len(lines)) if lines[i].strip() == _FENCE)
            if (end := next(ends, None)) is None:
                raise self._error(first + 1, f"the header needs a closing line of {_FENCE}.")
            # Blank lines stand for those above, so that TOML counts lines as the file does.
            self._header_lines = [""] * (first + 1) + lines[first + 1 : end]
            lines = lines[end + 1 :]
        elif lines[first].strip() == "---" and self._names_a_key(lines[first + 1 : first + 9]):
            advice = f'write the header between lines of {_FENCE}, as in: field = "speed".'
            raise self._error(first + 1, advice)
        self.body = "\n".join(lines)

    def header(self) -> Header:
        fields = self._fields()
        for key, value in fields.items():
            with self.errors_prefixed_with(key):
                Header.checked({key: value})
        return Header.checked(fields)

    @contextmanager
    def errors_prefixed_with(self, key: str) -> Iterator[None]:
        """Add the file, and the line that sets this key, to an InputError."""
        try:
            yield
        except InputError as error:
            start = re.compile(rf"""[\s\["']*{re.escape(key)}["'\s]*[=.\]]""")
            lines = enumerate(self._header_lines, start=1)
            number = next((number for number, line in lines if start.match(line)), None)
            raise self._error(number, str(error)) from None

    def _fields(self) -> dict[str, Any]:
        text = "\n".join(self._header_lines) + "\n"
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            hint = ' Use straight quotes: ".' if re.search("[“”‘’„]", text) else ""
            raise self._error(None, f"the header is not valid TOML: {error}.{hint}") from None

    def _error(self, line: int | None, reason: str) -> InputError:
        place = f"{self._path}, line {line}" if line else str(self._path)
        return InputError(f"{place}: {reason}")

    @staticmethod
    def _names_a_key(lines: list[str]) -> bool:
        return any(re.split("[:=]", line)[0].strip() in Header.model_fields for line in lines)


def _find_scenario(lesson: Path, name: str) -> Path:
    """Find a scenario by a path from the lesson's folder, .toml or not, or an example's name."""
    relative = Path(name.replace("\\", "/") or lesson.with_suffix(".toml").name)
    # A full path would work on its author's machine only, and may lead to another machine.
    if relative.anchor:
        raise InputError(f'give "{name}" as a path from the lesson\'s own folder.')
    examples = example_paths()
    for path in (lesson.parent / relative, lesson.parent / f"{relative}.toml"):
        if os.path.isfile(path):  # noqa: PTH113 - pathlib raises on a name that is too long
            return path
    if name in examples:
        return examples[name]
    if not name:
        raise InputError(f"there is no {relative} beside it, and its header names no scenario.")
    beside = [path.name for path in lesson.parent.glob("*.toml")]
    hint = suggestion(name, [*beside, *examples])
    raise InputError(f'there is no scenario "{name}" beside the lesson or in the examples.{hint}')


def _check_names(key: str, given: str | tuple[str, ...], known: Collection[str]) -> None:
    for name in (given,) if isinstance(given, str) else given:
        if name not in known:
            hint = suggestion(name, known) or f" There are: {', '.join(list(known)[:20])}."
            raise InputError(f'{key}: there is no "{name}".{hint}')


def _passages(lines: list[str]) -> Iterator[Passage]:
    gathered: list[str] = []
    was_answer, fence = False, ""
    for line in lines:
        # As in any Markdown, a quote runs on over lines that do not start something new.
        runs_on = was_answer and not _NEW_BLOCK.match(line)
        is_answer: bool = not fence and bool(_QUOTE.match(line) or runs_on)
        if mark := _CODE_FENCE.match(line):
            if not fence:
                fence = mark[1]
            elif mark[1].startswith(fence):
                fence = ""
        if is_answer != was_answer and gathered:
            yield Passage("\n".join(gathered), was_answer)
            gathered = []
        gathered.append(line)
        was_answer = is_answer
    yield Passage("\n".join(gathered), was_answer)
