"""Finding and setting the named numbers that sliders, `--set`, events and searches share."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite

from solver.errors import InputError, suggestion
from solver.scenario.catalogue import Control, Part, controls_of
from solver.scenario.checks import check_node, check_road
from solver.scenario.network import Network
from solver.scenario.parts import Road


def all_controls(network: Network) -> Iterator[Control]:
    parts: list[Part] = [*network.nodes.values(), *network.roads.values()]
    for part in parts:
        yield from controls_of(network, part)


def find_control(network: Network, name: str) -> Control:
    # Ids may hold dots themselves, so every dot is tried as the end of the id.
    ids = [name[:index] for index, letter in enumerate(name[:1000]) if letter == "."]
    parts = [table[id] for id in ids for table in (network.nodes, network.roads) if id in table]
    offered = [control for part in parts for control in controls_of(network, part)]
    for control in offered:
        if control.name == name:
            return control
    names = [control.name for control in offered]
    if names:
        hint = f"{suggestion(name, names)} There are: {', '.join(names[:20])}."
    else:
        hint = suggestion(name, (control.name for control in all_controls(network)))
    raise InputError(f'There is no control "{name}".{hint}')


def has_control(network: Network, name: str) -> bool:
    try:
        find_control(network, name)
    except InputError:
        return False
    return True


def changed_part(network: Network, part: Part, values: Sequence[tuple[str, float]]) -> Part:
    """`part` with some of its controls set, in the order given."""
    for name, value in _safe_order(values):
        control = next(c for c in controls_of(network, part) if c.name == name)
        low, high = control.allowed
        if not (isfinite(value) and low <= value <= high):
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value:g}.")
        try:
            part = control.write(float(value))
        except InputError as error:
            raise InputError(f"{name} = {value:g}: {error}") from None
    if isinstance(part, Road):
        check_road(network, part)
    else:
        check_node(network, part)
    return part


def by_part(
    network: Network, values: Mapping[str, float]
) -> list[tuple[Part, list[tuple[str, float]]]]:
    """The values grouped by the node or road that they change."""
    groups: dict[int, tuple[Part, list[tuple[str, float]]]] = {}
    for name, value in values.items():
        part = find_control(network, name).part
        groups.setdefault(id(part), (part, []))[1].append((name, value))
    return list(groups.values())


def _safe_order(values: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
    """Phases go to 0 s after the others have grown, so that no cycle is 0 s on the way."""
    slots = [i for i, (name, _) in enumerate(values) if name.rpartition(".")[2].startswith("phase")]
    phases = sorted((values[slot] for slot in slots), key=lambda pair: pair[1] == 0)
    moved = dict(zip(slots, phases, strict=True))
    return [moved.get(index, pair) for index, pair in enumerate(values)]
