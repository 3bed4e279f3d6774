"""Whatever is in a file, it either loads and runs or gets an InputError."""

import copy
import datetime
import math
import random
import tomllib
from pathlib import Path

import tomli_w

from solver.errors import InputError
from solver.scenario.file import parse_scenario, read_scenario, scenario_text
from solver.scenario.problems import find_problems
from solver.simulation import Run

RELEASED = (Path(__file__).parents[2] / "fixtures/format-1.toml").read_bytes()
ROUNDS = 600
NUMBERS = [0, -0.0, 1, -1, 0.5, 1e-3, 1e-300, 5e-324, 133, 359.999, 1e8, 1e308, 2**63, 10**400]
ODDITIES = [
    *NUMBERS,
    *(math.nan, math.inf, True, datetime.date(2000, 1, 1), datetime.time(7, 30)),
    *("", "X", "w", "strict", "neumann", "<b>", "é\0\n", "a" * 600),
    *([], [[]], [0, 0], [[0, 0]], ["w", "w"], [{}], {}, {"": {}}, {"w": 1}, {"capacity": 0}),
]
KEYS = [
    "",
    "<table>",
    "<b>",
    "[key]",
    "id",
    "source",
    "exit",
    "signal",
    "turns",
    "via",
    "start",
    "w",
]


def loads_and_runs(path):
    try:
        scenario = read_scenario(path)
    except InputError as error:
        assert str(path) in str(error) and len(str(error)) < 10_000
        return False
    assert parse_scenario(scenario_text(scenario)) == scenario
    find_problems(scenario)
    if sum(scenario.cell_counts) < 10_000 and scenario.model.kind == "cgarz":
        run = Run(scenario)
        run.advance_to(200)
        totals = run.totals()
        assert math.isfinite(totals.F + totals.co2_g + totals.delay_hours)
        assert math.isclose(
            totals.initial + totals.entered, totals.exited + totals.on_network, abs_tol=1e-9
        )
    return True


def slots(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from slots(value[key])


def test_changed_values_and_keys(tmp_path):
    rng, path, outcomes = random.Random(7), tmp_path / "fuzzed.toml", []
    original = tomllib.loads(RELEASED.decode())
    for _ in range(ROUNDS):
        tables = copy.deepcopy(original)
        for _ in range(rng.randint(1, 2)):
            holder, key = rng.choice(list(slots(tables)))
            is_number = isinstance(holder[key], int | float) and rng.random() < 0.7
            oddity = copy.deepcopy(rng.choice(NUMBERS if is_number else ODDITIES))
            if rng.random() < 0.2:
                del holder[key]
            elif isinstance(holder, dict) and rng.random() < 0.2:
                holder[rng.choice(KEYS)] = oddity
            else:
                holder[key] = oddity
        path.write_text(tomli_w.dumps(tables), "utf-8")
        outcomes.append(loads_and_runs(path))
    assert ROUNDS / 20 < sum(outcomes) < ROUNDS / 2


def test_damaged_bytes(tmp_path):
    rng, path, outcomes = random.Random(8), tmp_path / "fuzzed.toml", []
    for _ in range(ROUNDS):
        start = rng.randrange(len(RELEASED))
        end = start + rng.choice([0, 1, 5, 60, len(RELEASED)])
        inserted = rng.choice([b"", rng.randbytes(2), RELEASED[rng.randrange(2000) :][:30]])
        path.write_bytes(RELEASED[:start] + inserted + RELEASED[end:])
        outcomes.append(loads_and_runs(path))
    assert ROUNDS / 20 < sum(outcomes) < ROUNDS / 2
