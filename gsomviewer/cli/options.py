"""The arguments that several commands share."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from gsomviewer.api import load
from gsomviewer.cli.file_arguments import add_input, add_output
from gsomviewer.formats.file_kinds import SCENARIO
from gsomviewer.formats.tables.dialogue import OpenQuestions
from solver.errors import InputError
from solver.scenario import Scenario
from solver.scenario.problems import find_problems
from solver.schema.fleet import PAPER, PRESETS
from solver.text import parse_number


def add_scenario_input(parser: argparse.ArgumentParser) -> None:
    words = "a file, or a bundled example's name"
    add_input(
        parser, "scenario", "the scenario", may_be_updated=True, metavar="SCENARIO", help=words
    )


def add_scenario_output(parser: argparse.ArgumentParser) -> None:
    words = "the scenario to write"
    add_output(
        parser, "-o", "--out", kinds=[SCENARIO], required=True, metavar="FILE.toml", help=words
    )


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_input(parser)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="CONTROL=VALUE",
        help="change a control, such as J1.beta=0.4; may be repeated",
    )
    parser.add_argument(
        "--fleet",
        choices=[*PRESETS, PAPER],
        help=f"the vehicle fleet for emissions: a present-day one, or the {PAPER}'s cars of 2005",
    )


def chosen_scenario(arguments: argparse.Namespace) -> Scenario:
    """The scenario with `--fleet` and every `--set` applied. Its problems go to standard error."""
    scenario = load(arguments.scenario)
    if arguments.fleet:
        scenario = scenario.with_fleet(arguments.fleet)
    scenario = scenario.with_controls(dict(map(_setting, arguments.set)))
    for problem in find_problems(scenario):
        print(f"warning: {problem.message}", file=sys.stderr)
    return scenario


def add_table_arguments(parser: argparse.ArgumentParser, example: str) -> None:
    """Add `-o` and `--answer`, for a command that makes a scenario from its `table`."""
    add_scenario_output(parser)
    parser.add_argument(
        "--answer",
        action="append",
        default=[],
        metavar="QUESTION=ANSWER",
        help=f"answer a question about the table, such as {example}; QUESTION is its key or "
        "text, and ANSWER is an option or part of one; may be repeated",
    )


def answers_given(arguments: argparse.Namespace) -> dict[str, str]:
    return dict(map(_answer, arguments.answer))


@contextmanager
def explaining_questions() -> Iterator[None]:
    """If a table has unanswered questions, add advice on `--answer` to the error."""
    try:
        yield
    except OpenQuestions as error:
        first = error.questions[0]
        raise InputError(
            f"{error}\nAnswer each with its key in brackets and some words of an option, "
            f'as in --answer "{first.key}={first.options[-1]}".'
        ) from None


def _answer(text: str) -> tuple[str, str]:
    question, equals, answer = text.partition("=")
    if not equals:
        raise InputError(f"--answer {text}: write QUESTION=ANSWER, such as period=peak.")
    return question.strip().strip("[]"), answer.strip()


def _setting(text: str) -> tuple[str, float]:
    # Ids may hold an equals sign, but numbers never do.
    name, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"--set {text}: write CONTROL=VALUE, such as J1.beta=0.4.")
    try:
        return name.strip(), parse_number(value)
    except InputError as error:
        raise InputError(f"--set {text}: {error}") from None
