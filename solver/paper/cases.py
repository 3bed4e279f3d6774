"""The paper's experiments, each a bundled example with some controls set."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from solver.scenario import Scenario
from solver.scenario.file import read_scenario

# The bundled examples' files, by name.
Examples = Mapping[str, Path]

MERGE_PRIORITY = ("J.beta",)
MERGE_LIGHT = ("J.phase1", "J.phase2")
PRIORITIES = ("J1.beta", "J3.beta")
LIGHTS = ("J1.phase1", "J1.phase2", "J3.phase1", "J3.phase2")


_EXAMPLES = {
    MERGE_PRIORITY: "merge",
    MERGE_LIGHT: "merge-signal",
    PRIORITIES: "roundabout",
    LIGHTS: "roundabout-signals",
}


class PaperCase(NamedTuple):
    controls: tuple[str, ...]  # those that the paper optimises
    values: tuple[float, ...]  # its optimum
    traffic: Mapping[str, float]

    def scenario(self, examples: Examples) -> Scenario:
        optimum = dict(zip(self.controls, self.values, strict=True))
        example = read_scenario(examples[_EXAMPLES[self.controls]])
        return example.with_controls({**self.traffic, **optimum})


def roundabout(density: float, *values: float) -> PaperCase:
    """Return the roundabout's case with two β or four phase lengths."""
    controls = PRIORITIES if len(values) == len(PRIORITIES) else LIGHTS
    return PaperCase(controls, values, {"west.inflow": density, "east.inflow": density})
