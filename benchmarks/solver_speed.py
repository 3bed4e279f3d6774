"""The solver on one core, beside UXsim, UNsim and SUMO: `python -m benchmarks.solver_speed`.

Given the folder of another checkout, it also times the paper's roundabouts there.
"""

import subprocess
import sys
import time
from functools import partial

import gsomviewer
from benchmarks import networks, peers
from benchmarks.report import report
from benchmarks.timing import (
    Elapsed,
    keep_to_one_core,
    medians,
    report_tenfold,
    report_timing,
    time_ours,
)
from solver.scenario import Scenario
from solver.scenario.file import parse_scenario, scenario_text
from solver.simulation import Run

# Prints the median seconds of a few runs of an example, as a script makes them, for each line read.
_TIMER = """
import statistics, sys, timeit, gsomviewer
scenario = gsomviewer.load(sys.argv[1])
for _ in sys.stdin:
    runs_s = timeit.repeat(lambda: gsomviewer.simulate(scenario), number=1, repeat=9)
    print(statistics.median(runs_s), flush=True)
"""


def compare(scenario: Scenario, trips: list[peers.Trip], repeats: int, target: float) -> None:
    contenders = (partial(time_ours, scenario), partial(peers.time_uxsim, scenario, trips))
    ours, theirs = medians(5, *contenders, repeats=repeats)
    report_timing("gsomviewer", ours)
    report_timing("UXsim", theirs)
    report("times faster, build and solve", sum(theirs) / sum(ours), "×", least=target)
    report("times faster, solve alone", theirs.solve_s / ours.solve_s, "×")
    report_tenfold(scenario)


def compare_with_unsim() -> None:
    scenario = networks.chains()
    runs = partial(time_ours, scenario), partial(time_ours, scenario, Run(scenario).mesh)
    ours, again, theirs = medians(40, *runs, peers.compiled_unsim(scenario), repeats=3)
    report_timing("gsomviewer", ours)
    report_timing("UNsim, compiled", theirs)
    report("times faster, with our build", sum(theirs) / sum(ours), "×", least=1.5)
    report("  and for a run with new settings", sum(theirs) / sum(again), "×")
    report_tenfold(scenario)


def compare_with_checkout(folder: str) -> None:
    """Each version runs in a process of its own, which finds its packages in its folder."""

    def timed(timer: subprocess.Popen) -> Elapsed:
        print(file=timer.stdin, flush=True)
        return Elapsed(0.0, float(timer.stdout.readline()))

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    for example in ("roundabout", "roundabout-signals"):
        started = partial(subprocess.Popen, [sys.executable, "-c", _TIMER, example], **pipes)
        with started() as here, started(cwd=folder) as there:
            now, then = medians(500, partial(timed, here), partial(timed, there))
        report(f"{example}: time against the other's", sum(now) / sum(then), "×", most=1.1)


def scaling() -> None:
    sizes = {10_000: 20_000, 1_000_000: 200}
    runs = [partial(time_ours, networks.chain(*size)) for size in sizes.items()]
    small, large = (1e9 * timing.solve_s / 2e8 for timing in medians(3, *runs))
    report("a cell-step at 10,000 cells", small, "ns")
    report("a cell-step at 1,000,000 cells", large, "ns")
    report("their ratio", large / small, "×", most=2)

    def from_text(text: str) -> Elapsed:
        start = time.perf_counter()
        scenario = parse_scenario(text)
        return Elapsed(time.perf_counter() - start, sum(time_ours(scenario)))

    cases = [(10_000, 1000), (100_000, 1000), (10_000, 10_000)]
    texts = [scenario_text(networks.chain(*case, cells_per_road=10)) for case in cases]
    base, wide, long = map(sum, medians(3, *(partial(from_text, text) for text in texts)))
    report("load, build and run 10,000 roads against 1,000", wide / base, "×", most=12)
    report("load, build and run ten times the duration", long / base, "×", most=12)


def main(other_checkouts: list[str]) -> None:
    gsomviewer.simulate(
        signalised := gsomviewer.load("roundabout-signals")
    )  # compiles on two cores
    keep_to_one_core()
    print("Scaling")  # first, while the peers' objects are not there to slow Python's collector
    scaling()
    for folder in other_checkouts:
        print(f"Against {folder}")
        compare_with_checkout(folder)
    print("The signalised roundabout's hour")
    compare(signalised, peers.roundabout_trips(), repeats=40, target=20)
    for name in ("meso", "micro"):
        seconds = peers.time_sumo(signalised, peers.roundabout_trips(), meso=name == "meso")
        report(f"SUMO {name}", 1000 * seconds, "ms")
    print("The 20 × 20 grid's hour")
    compare(networks.grid(), peers.grid_trips(), repeats=2, target=5)
    print("80 chains of 20 roads")
    compare_with_unsim()


if __name__ == "__main__":
    main(sys.argv[1:])
