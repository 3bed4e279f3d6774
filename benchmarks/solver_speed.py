"""The solver on one core, beside UXsim and SUMO: `python -m benchmarks.solver_speed`."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import gsomviewer
from benchmarks import networks, peers
from benchmarks.peers import Timing
from benchmarks.report import report
from solver.scenario import Scenario
from solver.scenario.file import parse_scenario, scenario_text
from solver.simulation import Run


def time_ours(scenario: Scenario) -> Timing:
    """Building lays out the arrays. Solving takes every step and reads the totals."""
    start = time.perf_counter()
    run = Run(scenario)
    built = time.perf_counter()
    run.finish()
    return Timing(built - start, time.perf_counter() - built)


def medians(rounds: int, *contenders: Callable[[], Timing], repeats: int = 1) -> list[Timing]:
    """They take turns, so that a slow spell of the machine falls on all alike."""
    timings = [
        [[contender() for _ in range(repeats)] for contender in contenders]
        for _ in range(rounds + 1)
    ]
    return [Timing(*pair) for pair in np.median(timings[1:], axis=(0, 2))]


def compare(scenario: Scenario, trips: list[peers.Trip], repeats: int, target: float) -> None:
    contenders = (partial(time_ours, scenario), partial(peers.time_uxsim, scenario, trips))
    ours, theirs = medians(5, *contenders, repeats=repeats)
    for name, timing in (("gsomviewer", ours), ("UXsim", theirs)):
        report(f"{name}: build", 1000 * timing.build_s, "ms")
        report(f"{name}: solve", 1000 * timing.solve_s, "ms")
    report("times faster, build and solve", sum(theirs) / sum(ours), "×", least=target)
    report("times faster, solve alone", theirs.solve_s / ours.solve_s, "×")


def mixed_drivers(signalised: Scenario) -> None:
    drivers = {"west.drivers": 0.1, "east.drivers": 0.9}
    mixed = gsomviewer.load("roundabout").with_controls(drivers)
    assert all(node.rule == "adaptive" for node in mixed.nodes)
    plain, slower = medians(100, partial(time_ours, signalised), partial(time_ours, mixed))
    report("under AP with mixed drivers, as a multiple", sum(slower) / sum(plain), "×", most=1.5)


def scaling() -> None:
    sizes = {10_000: 20_000, 1_000_000: 200}
    runs = [partial(time_ours, networks.chain(*size)) for size in sizes.items()]
    small, large = (1e9 * timing.solve_s / 2e8 for timing in medians(3, *runs))
    report("a cell-step at 10,000 cells", small, "ns")
    report("a cell-step at 1,000,000 cells", large, "ns")
    report("their ratio", large / small, "×", most=2)

    def from_text(text: str) -> Timing:
        start = time.perf_counter()
        scenario = parse_scenario(text)
        return Timing(time.perf_counter() - start, sum(time_ours(scenario)))

    cases = [(10_000, 1000), (100_000, 1000), (10_000, 10_000)]
    texts = [scenario_text(networks.chain(*case, cells_per_road=10)) for case in cases]
    base, wide, long = map(sum, medians(3, *(partial(from_text, text) for text in texts)))
    report("load, build and run 10,000 roads against 1,000", wide / base, "×", most=12)
    report("load, build and run ten times the duration", long / base, "×", most=12)


def main() -> None:
    print("Scaling")  # first, while the peers' objects are not there to slow Python's collector
    scaling()
    signalised = gsomviewer.load("roundabout-signals")
    print("The signalised roundabout's hour")
    compare(signalised, peers.roundabout_trips(), repeats=40, target=20)
    mixed_drivers(signalised)
    for name in ("meso", "micro"):
        seconds = peers.time_sumo(signalised, peers.roundabout_trips(), meso=name == "meso")
        report(f"SUMO {name}", 1000 * seconds, "ms")
    print("The 20 × 20 grid's hour")
    compare(networks.grid(), peers.grid_trips(), repeats=2, target=5)


if __name__ == "__main__":
    main()
