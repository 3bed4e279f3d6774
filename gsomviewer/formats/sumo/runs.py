"""Running SUMO on the simulation that a scenario came from, to judge its signal plans.

Delay is SUMO's timeLoss plus departDelay, averaged over every vehicle that was due to depart,
whether it arrived, is still driving or was never inserted. Teleporting is off. Each seed also
shifts all signal offsets by the same amount, so that a plan cannot gain by lining up with the
recorded departure times.
"""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from xml.etree import ElementTree

from gsomviewer.formats.networks.source import load_source
from gsomviewer.formats.sumo.config import beside, is_file, load_named, read_config
from gsomviewer.formats.sumo.demand_files import DemandFiles
from gsomviewer.formats.sumo.elements import Element, top_elements
from gsomviewer.formats.sumo.export import SumoPlan, additional_text, sumo_plans
from gsomviewer.formats.sumo.programs import offset_s, programs_in_force
from solver.errors import InputError
from solver.extras import require
from solver.progress import Progress, silently
from solver.scenario import Scenario

USUAL_SEEDS = 6
SHIFT_PER_SEED_S = 37

_POLL_S = 0.05
# Options that would write beside the user's files, wait for a client, or are set here.
_NOT_PASSED_ON = re.compile(
    r"output|log|dump|save|gui|remote|clients|random$|seed|teleport$|verbose|warnings|validation"
    r"|^device\.(emissions|.*\.file)|^(net-file|route-files|additional-files|end|help|version)$"
)
# For these elements `file` is read. For all others it is written.
_READ_THEIR_FILE = ("rerouter", "variableSpeedSign", "calibrator")
_NO_FILE = "NUL"
_OUR_OPTIONS = {
    "time-to-teleport": "-1",
    "tripinfo-output": "trips.xml",
    "tripinfo-output.write-unfinished": "true",
    "tripinfo-output.write-undeparted": "true",
    "device.emissions.probability": "1",
    "no-step-log": "true",
    "no-warnings": "true",
    "xml-validation": "never",
}


class SumoResult(NamedTuple):
    """What SUMO found in one run, or the mean of several."""

    delay_s: float  # per vehicle
    vehicles: float
    arrived: float
    nox_g: float
    co2_g: float


class SumoCheck(NamedTuple):
    """A result for each seed, before and after a change of plans."""

    before: list[SumoResult]
    after: list[SumoResult]


def mean_of(results: Iterable[SumoResult]) -> SumoResult:
    return SumoResult(*map(fmean, zip(*results, strict=True)))


def has_sumo() -> bool:
    """Whether SUMO is installed, as the extra or on its own."""
    return bool(find_spec("sumo") or _own_installation())


def check_in_sumo(
    after: Scenario,
    before: Scenario | None = None,
    seeds: int = USUAL_SEEDS,
    progress: Progress = silently,
) -> SumoCheck:
    """Run SUMO under two sets of plans, with the same seeds.

    Args:
        after: A scenario that was imported from a .sumocfg. Only its signals' times are used.
        before: The same scenario with other timings. By default, SUMO's own programs.
        seeds: The number of random seeds to run for each set of plans.
        progress: Called with the fraction done. It may raise, to cancel the runs.

    Raises:
        InputError: If SUMO or the simulation is missing, a plan cannot be exported, or SUMO fails.
    """
    plans = [sumo_plans(before) if before else [], sumo_plans(after)]
    if not (after.sumo and after.sumo.config):
        raise InputError("This scenario came from a network alone. Import a .sumocfg with demand.")
    return SumoCheck(*run_sumo(Path(after.sumo.config), plans, seeds, progress))


def run_sumo(
    config: Path,
    alternatives: Sequence[Sequence[SumoPlan]],
    seeds: int = USUAL_SEEDS,
    progress: Progress = silently,
    workers: int | None = None,
) -> list[list[SumoResult]]:
    """Return a result for each seed under each set of plans. Nothing is written beside `config`.

    Args:
        config: The .sumocfg.
        alternatives: Sets of plans, each loaded over the simulation's own.
        seeds: The number of random seeds to run for each set of plans.
        progress: Called with the fraction done. It may raise, to cancel the runs.
        workers: How many run at once. By default, one for each core.
    """
    if seeds < 1:
        raise InputError("SUMO needs at least one seed.")
    program, simulation = sumo_program(), _SumoSimulation(config, progress)
    with tempfile.TemporaryDirectory() as scratch:
        folders = []
        for number, plans in enumerate(alternatives):
            for seed in range(1, seeds + 1):
                folders.append(Path(scratch, f"{number}-{seed}"))
                simulation.write(folders[-1], plans, seed)
        _run_all(program, folders, workers or os.cpu_count() or 1, progress)
        results = [_result(folder / "trips.xml") for folder in folders]
    return [results[start : start + seeds] for start in range(0, len(results), seeds)]


class _SumoSimulation:
    """A configuration that can be written out again with other plans, and with no outputs."""

    def __init__(self, path: Path, progress: Progress) -> None:
        def opening(share: float | None, doing: str) -> None:
            progress(None, doing)

        path = path.absolute()
        try:
            self._config = config = read_config(load_source(path, opening))
        except OSError as error:
            raise InputError(
                f"Cannot read the SUMO simulation {path}: {error.strerror}. If it has moved, "
                "correct config under [sumo] in the scenario's file."
            ) from None
        added = list(DemandFiles(config.additional_files, path, opening).elements(opening))
        own = top_elements(load_named(config.net_file, path, opening), opening)
        logics = [each for each in (*own, *added) if each.tag == "tlLogic"]
        self._programs = {id: each.as_tree() for id, each in programs_in_force(logics).items()}
        self._added = [_without_outputs(element).as_tree() for element in added]
        self._options = _OUR_OPTIONS | {
            name: str(beside(path, value)) if is_file(beside(path, value)) else value
            for name, value in config.options.items()
            if not _NOT_PASSED_ON.search(name)
        }
        self._options |= {
            "net-file": str(config.net_file),
            "route-files": ",".join(map(str, config.route_files)),
            "additional-files": "all.add.xml",
            "end": str(config.end_s),
        }

    def write(self, folder: Path, plans: Sequence[SumoPlan], seed: int) -> None:
        logics = deepcopy(self._programs | {plan.source_id: plan.logic for plan in plans})
        running = [logic for logic in logics.values() if logic.findall("phase")]
        begin_s = self._config.begin_s
        for logic in running:
            own_s = offset_s(Element(logic.tag, logic.attrib, folder, 1), begin_s) + begin_s
            logic.attrib |= {"programID": "checked", "offset": str(own_s + SHIFT_PER_SEED_S * seed)}
        root = ElementTree.Element("configuration")
        for name, value in (self._options | {"seed": str(seed)}).items():
            if value:
                ElementTree.SubElement(root, name, value=value)
        folder.mkdir()
        (folder / "all.add.xml").write_text(additional_text(self._added + running), "utf-8")
        ElementTree.ElementTree(root).write(folder / "run.sumocfg", "utf-8")


def _without_outputs(element: Element) -> Element:
    for name in element.attributes.keys() & {"file", "output", "dest"}:
        is_read = name == "file" and element.tag in _READ_THEIR_FILE
        given = element.get(name)
        element.attributes[name] = str(beside(element.path, given)) if is_read else _NO_FILE
    if element.tag == "param" and element.get("key") == "file":
        element.attributes["value"] = _NO_FILE
    for child in element.children:
        _without_outputs(child)
    return element


def _own_installation() -> str | None:
    home = os.environ.get("SUMO_HOME")
    return shutil.which("sumo", path=Path(home, "bin")) if home else shutil.which("sumo")


def sumo_program() -> str:
    """The path of the `sumo` program: from the "sumo" extra, or else a separate installation."""
    if not find_spec("sumo") and (program := _own_installation()):
        return program
    package = require("sumo", "sumo", "Checking in SUMO")
    return str(Path(package.__path__[0], "bin", "sumo"))


def _run_all(program: str, folders: Sequence[Path], workers: int, progress: Progress) -> None:
    waiting = list(reversed(folders))
    running: dict[subprocess.Popen[bytes], Path] = {}
    with ExitStack() as cleanup:
        while waiting or running:
            done = len(folders) - len(waiting) - len(running)
            progress(done / len(folders), f"Running SUMO: {done} of {len(folders)} runs done")
            while waiting and len(running) < workers:
                process = cleanup.enter_context(_started(program, waiting[-1]))
                cleanup.callback(process.kill)
                running[process] = waiting.pop()
            time.sleep(_POLL_S)
            for process in [each for each in running if each.poll() is not None]:
                log = running.pop(process) / "log.txt"
                if process.returncode:
                    said = log.read_text("utf-8", errors="replace").strip()[:600]
                    raise InputError(f"SUMO could not run the simulation. {said}")


def _started(program: str, folder: Path) -> subprocess.Popen[bytes]:
    try:
        with (folder / "log.txt").open("wb") as log:
            command = [program, "-c", "run.sumocfg"]
            return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    except OSError as error:
        raise InputError(f"Cannot start {program}: {error.strerror}.") from None


def _result(path: Path) -> SumoResult:
    trips = ElementTree.parse(path).findall("tripinfo")
    if not trips:
        raise InputError("No vehicle leaves within the period that SUMO simulates.")

    def total(elements: Iterable[ElementTree.Element], name: str) -> float:
        return sum(float(element.get(name, 0)) for element in elements)

    emissions = [each for trip in trips for each in trip.iter("emissions")]
    return SumoResult(
        delay_s=(total(trips, "timeLoss") + total(trips, "departDelay")) / len(trips),
        vehicles=len(trips),
        arrived=sum(float(trip.get("arrival", -1)) >= 0 for trip in trips),
        nox_g=total(emissions, "NOx_abs") / 1000,
        co2_g=total(emissions, "CO2_abs") / 1000,
    )
