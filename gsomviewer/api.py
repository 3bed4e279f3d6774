"""Loading, saving and simulating, for scripts and notebooks."""

from os import PathLike
from pathlib import Path

from gsomviewer.bundled import locate
from solver.scenario import Scenario
from solver.scenario.file import read_scenario, write_scenario
from solver.simulation import Fields, Run, Totals, sample_fields


def load(source: str | PathLike[str]) -> Scenario:
    """Read a scenario file, or the bundled example of this name."""
    return read_scenario(locate(source))


def save(scenario: Scenario, path: str | PathLike[str]) -> None:
    """Write a scenario file. If that fails, any old file stays whole."""
    write_scenario(scenario, Path(path))


def simulate(scenario: Scenario) -> Totals:
    """The totals of the whole run."""
    return Run(scenario).finish()


def simulate_fields(scenario: Scenario, every_s: float | None = None) -> Fields:
    """Every cell over the whole run, after each step or every so many seconds."""
    return sample_fields(Run(scenario), every_s)
