"""A flux family takes one new file and one line."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

NEW_FILE = '''
"""V = (1 − ρ²)/2, whoever drives."""

from math import sqrt
from typing import NamedTuple


class Drew(NamedTuple):
    @classmethod
    def from_parameters(cls, parameters):
        return cls()

    def on_road(self, road):
        return self

    def speed(self, density, drivers):
        return 0.5 * (1.0 - density * density)

    def flow(self, density, drivers):
        return density * self.speed(density, drivers)

    def wave_speed(self, density, drivers):
        return 0.5 * (1.0 - 3.0 * density * density)

    def critical_density(self, drivers):
        return sqrt(1.0 / 3.0)

    def density_at(self, speed, drivers):
        return sqrt(max(1.0 - 2.0 * speed, 0.0))
'''

# In a process of its own, because the kernel learns the families once.
USE = """
from drew import Drew
from solver.models import FAMILIES

FAMILIES["drew"] = Drew

from solver.analysis.riemann import Traffic, solve_riemann
from solver.schema import Model
from tests.support.convergence import convergence_order

model, jam, empty = Model(kind="drew"), Traffic(1.0, 1.0), Traffic(0.0, 1.0)
print(solve_riemann(model.family, jam, empty).at(0.125).density)
print(convergence_order(model, jam, empty))
print(convergence_order(model, Traffic(0.2, 1.0), Traffic(1.0, 1.0)))
"""


def test_a_new_family_is_solved_exactly_and_by_the_kernel(tmp_path):
    (tmp_path / "drew.py").write_text(NEW_FILE, encoding="utf-8")
    paths = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[3])])
    environment = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", USE], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    in_fan, fan_order, shock_order = map(float, done.stdout.split())
    assert in_fan == pytest.approx(0.5)
    assert 0.65 < fan_order < 1
    assert shock_order > 0.8
