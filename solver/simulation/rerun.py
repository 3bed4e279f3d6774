"""A run that starts again with other versions of a few nodes, for far less than a new one costs."""

from collections.abc import Collection, Sequence

from solver.scenario import Scenario
from solver.schema import Node
from solver.simulation.run import Run


class Rerun(Run):
    """A run whose numbers are a new Run's. No event may change the nodes that vary."""

    def __init__(
        self,
        scenario: Scenario,
        varying: Collection[str],
        *,
        by_movement: bool = False,
        capacities: bool = False,
    ) -> None:
        super().__init__(scenario, by_movement=by_movement, capacities=capacities, varying=varying)
        self._start = self._kernel.snapshot()

    def restart(self, nodes: Sequence[Node]) -> None:
        """Begin again with a checked version of every node that varies. `scenario` stays."""
        self._kernel.restart(self._start, nodes)
        self.step, self._recent_frames = -1, {}
