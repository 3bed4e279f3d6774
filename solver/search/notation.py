"""Ranges as they are typed: J1.beta=0:1:0.01, or J1.cycle,J3.cycle=40:120:5 to tie controls."""

from collections.abc import Sequence

from solver.errors import InputError
from solver.network.network import Network
from solver.scenario.controls import has_control
from solver.search.axes import Axis
from solver.text import parse_number


def parse_axis(network: Network, text: str) -> Axis:
    # Ids may hold an equals sign, but numbers never do.
    names, _, span = text.rpartition("=")
    numbers = span.split(":")
    if not names.strip() or len(numbers) != 3 or not all(map(str.strip, numbers)):
        form = "CONTROL=START:STOP:STEP, such as J1.beta=0:1:0.01"
        if names and not span.strip(": "):
            raise InputError(f"{text}: the range is empty. Write {form}.")
        raise InputError(f"{text}: write {form}.")
    try:
        start, stop, step = map(parse_number, numbers)
    except InputError as error:
        raise InputError(f"{text}: {error}") from None
    return Axis(_controls(network, names), start, stop, step)


def axis_of(controls: str | Sequence[str], span: Sequence[float]) -> Axis:
    """Return the range for a script's name or names, and its (start, stop, step)."""
    names = (controls,) if isinstance(controls, str) else tuple(controls)
    try:
        start, stop, step = map(float, span)
    except (TypeError, ValueError):
        raise InputError(f"{controls}: give (start, stop, step), not {span!r:.60}.") from None
    return Axis(names, start, stop, step)


def _controls(network: Network, names: str) -> tuple[str, ...]:
    """Split names at commas. Ids may hold them too, so only where a control's name ends."""
    found: list[str] = []
    pending: list[str] = []
    for piece in names.split(","):
        pending.append(piece)
        if has_control(network, name := ",".join(pending).strip()):
            found.append(name)
            pending = []
    # What is left is no control. The study says so, and offers the nearest.
    return (*found, *(piece.strip() for piece in pending))
