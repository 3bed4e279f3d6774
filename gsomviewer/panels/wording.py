"""What the control panel calls things, in road names."""

from collections.abc import Sequence

from solver.scenario import Node, Road, Signal
from solver.scenario.catalogue import Control, Part
from solver.scenario.network import Network

KINDS_TIP = (
    "Adaptive (AP): a road may use what the others leave.\n"
    "Strict (RP): the shares always hold, even if capacity goes unused.\n"
    "Signal: roads take turns."
)

_LABELS = {
    "alpha": "Share α",
    "beta": "Priority β",
    "inflow": "Inflow",
    "drivers": "Drivers",
    "offset": "Offset",
    "cycle": "Cycle",
    "split": "Split",
    "capacity": "Capacity",
    "speed": "Limit",
}


def title(part: Part) -> str:
    return _sentence(part.label) if isinstance(part, Road) and not part.name else _name(part)


def label(control: Control) -> str:
    if control.key.startswith("phase"):
        return f"Phase {control.key.removeprefix('phase')}"
    return _LABELS.get(control.key) or _sentence(control.meaning)


def summary(network: Network, part: Part, controls: Sequence[Control]) -> str:
    if isinstance(part, Road):
        lanes = f"{part.lanes} lane{'s' * (part.lanes > 1)}"
        return f"{network.length_m(part):,.0f} m, {lanes}"
    values = {control.key: control.value for control in controls}
    incoming, outgoing = network.incoming[part.id], network.outgoing[part.id]
    if part.signal:
        return f"cycle of {part.signal.cycle_s:.4g} s"
    if "beta" in values:
        return f"{incoming[1].label} gets {values['beta'] * 100:.0f} %"
    if "alpha" in values:
        return f"{values['alpha'] * 100:.0f} % take {outgoing[0].label}"
    if part.source and outgoing:
        return f"feeds {outgoing[0].label}"
    return "exit" if network.is_exit(part) else f"{len(incoming)} in, {len(outgoing)} out"


def phase_names(network: Network, signal: Signal) -> list[str]:
    return [
        ", ".join(dict.fromkeys(network.roads[id].label for id in phase.green)) or "all red"
        for phase in signal.phases
    ]


def _name(part: Part) -> str:
    return part.id if isinstance(part, Node) else part.name


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
