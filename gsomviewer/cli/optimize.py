"""`gsomviewer optimize`."""

import argparse
import json
import os
import sys
from pathlib import Path

from gsomviewer.cli.file_arguments import add_output
from gsomviewer.cli.options import add_scenario_arguments, chosen_scenario
from gsomviewer.cli.searching import add_pool_arguments, run_showing_progress
from gsomviewer.formats.file_kinds import CSV
from gsomviewer.formats.runs_csv import RunsCsv
from solver.search import Goal, Search, SearchSummary, Study, summarise
from solver.search.evaluator import seconds_a_run
from solver.search.goal import OBJECTIVES
from solver.search.notation import parse_axis
from solver.search.optimum import Optimum
from solver.search.pools import usable_cores
from solver.search.resume_file import ResumeFile
from solver.search.study import METHODS, USUAL_BUDGET
from solver.search.summary import compared
from solver.simulation.measures import MEASURES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="CONTROL=START:STOP:STEP",
        help="a range with both ends included, such as J1.beta=0:1:0.01; may be repeated. "
        "Commas tie controls to one value: J1.cycle,J3.cycle=40:120:5",
    )
    parser.add_argument("--method", choices=METHODS, default="grid", help="how to search (grid)")
    parser.add_argument("--objective", choices=OBJECTIVES, default="F", help="what to minimise (F)")
    parser.add_argument("--seed", type=int, default=0, help="the global method's random seed (0)")
    parser.add_argument(
        "--max-runs",
        type=int,
        default=USUAL_BUDGET,
        metavar="N",
        help=f"the maximum number of runs for the global method ({USUAL_BUDGET})",
    )
    add_pool_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    add_output(parser, "--out", kinds=[CSV], metavar="FILE.csv", help="write every run's totals")


def main(arguments: argparse.Namespace) -> None:
    scenario = chosen_scenario(arguments)
    study = Study(
        scenario,
        tuple(parse_axis(scenario.network, text) for text in arguments.vary),
        Goal.of(scenario, arguments.objective),
        arguments.method,
        seed=arguments.seed,
        budget=arguments.max_runs,
    )
    _offer_global(arguments, study)
    search = _search(arguments, study)
    summary = summarise(search, study.goal)
    for warning in summary.warnings:
        _tell(f"warning: {warning}")
    if arguments.json:
        if summary.is_flat:
            _tell(summary.text)
        optimum = Optimum.of(search)
        result = {"best": optimum.best, "totals": optimum.totals.as_dict()}
        print(json.dumps(result | {"evaluations": optimum.evaluations}, indent=2))
    else:
        print(_table(search, summary))


def _offer_global(arguments: argparse.Namespace, study: Study) -> None:
    if study.runs > study.budget and not arguments.scheduler:
        cores = min(max(arguments.workers or usable_cores(), 1), usable_cores())
        seconds = seconds_a_run(study.scenario) * study.runs / cores
        if study.is_too_long(seconds):
            _tell(
                f"These {study.runs:,} runs will take about {seconds / 60:,.0f} minutes. "
                f"--method global makes at most {study.budget:,}."
            )


def _search(arguments: argparse.Namespace, study: Study) -> Search:
    """Run the search. If the same command was stopped earlier, resume from its saved runs."""
    resume_file = ResumeFile(_cache_folder(), study, lambda fault: _tell(f"warning: {fault}"))
    known = resume_file.read()
    if known:
        _tell(f"Resuming, with {len(known):,} runs saved.")
    search = Search(study, known, resume_file.append)
    runs_csv = RunsCsv(search, arguments.out)
    try:
        run_showing_progress(arguments, "Searching", search, runs_csv.write_if_due)
    except KeyboardInterrupt:
        runs_csv.write()
        _tell(f"Stopped after {search.results.tried:,} runs. The same command resumes.")
        raise
    runs_csv.write()
    resume_file.discard()
    return search


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache") / "gsomviewer" / "searches"


def _table(search: Search, summary: SearchSummary) -> str:
    study, plans = search.study, (summary.current, summary.best)
    rows = [
        ("", "current", "best", ""),
        *(
            (name, *(f"{plan.setting[name]:.10g}" for plan in plans), control.unit)
            for name, control in study.controls.items()
        ),
    ]
    for key in compared(study.goal):
        measure = MEASURES[key]
        texts = (measure.text(plan.totals[key]) for plan in plans)
        rows.append((measure.label, *texts, measure.unit))
    width = max(len(row[0]) for row in rows)
    lines = [f"  {row[0]:<{width}}{row[1]:>14}{row[2]:>14} {row[3]}".rstrip() for row in rows]
    heading = f"{study.scenario.name or 'Scenario'}: {search.results.runs.size:,} runs"
    return "\n".join([heading, *lines, summary.text])


def _tell(text: str) -> None:
    print(text, file=sys.stderr)
