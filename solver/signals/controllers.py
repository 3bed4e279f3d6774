"""Controllers: the signals that were imported as one, and so keep one timing."""

from typing import NamedTuple

from solver.network.network import Network
from solver.schema import Signal


class Controller(NamedTuple):
    """The nodes that one controller runs, and their signals, which have one timing."""

    node_ids: tuple[str, ...]
    signals: tuple[Signal, ...]

    @property
    def signal(self) -> Signal:
        return self.signals[0]

    @property
    def id(self) -> str:
        return self.node_ids[0]


def controllers(network: Network) -> list[Controller]:
    """Return every signal's controller, in the order of the file.

    Signals with one `source_id` share a controller, unless they have been given different phases.
    """
    found: dict[object, Controller] = {}
    for node in network.nodes.values():
        if signal := node.signal:
            changes = tuple((phase.amber_s, phase.all_red_s) for phase in signal.phases)
            key = (signal.source_id, changes) if signal.source_id else node.id
            known = found.get(key, Controller((), ()))
            found[key] = Controller((*known.node_ids, node.id), (*known.signals, signal))
    return list(found.values())


def relative_offset_s(signal: Signal, reference: Signal) -> float:
    """Return how long after the reference's first phase a signal's first phase starts."""
    return round(signal.offset_s - reference.offset_s, 9) % signal.cycle_s
