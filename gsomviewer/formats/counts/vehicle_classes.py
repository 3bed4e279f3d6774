"""How many cars one vehicle of each counted class stands for."""

from collections.abc import Collection

from gsomviewer.formats.counts.labels import ALL_CLASSES
from gsomviewer.formats.counts.vocabulary import VehicleKind, kind_of
from gsomviewer.formats.tables.cells import listed
from gsomviewer.formats.tables.dialogue import Dialogue

MAX_EQUIVALENT = 10.0

_USUAL = (1.0, 0.4, 1.5, 2.0, 2.3, 3.0, 0.0)
_NOT_MOTOR = (VehicleKind.BICYCLE, VehicleKind.PEDESTRIAN)
_MOTOR, _ONE_BY_ONE = "All motor vehicles", "Not all motor vehicles: decide for each"


def is_motor(vehicle_class: str) -> bool:
    return kind_of(vehicle_class) not in _NOT_MOTOR


def car_equivalents(classes: Collection[str], dialogue: Dialogue) -> dict[str, float]:
    """A motor vehicle is one car unless the user says otherwise. It asks about unknown classes."""
    named = [name for name in classes if name and not _is_sum(name)]
    unknown = [name for name in named if kind_of(name) is None]
    question = f"The classes {listed(unknown, 3)} are"
    are_motor = (
        len(unknown) > 2 and dialogue.ask("classes", question, (_MOTOR, _ONE_BY_ONE)) == _MOTOR
    )
    equivalents = dict.fromkeys(classes, 1.0)
    for name in named:
        if kind_of(name) is not VehicleKind.CAR:
            evident = 1.0 if are_motor or name not in unknown else None
            text = f"Car equivalent of “{name}”"
            equivalents[name] = dialogue.ask_number(
                f"equivalent {name}", text, _USUAL, MAX_EQUIVALENT, evident
            )
    if any(
        kind_of(n) in (VehicleKind.LORRY, VehicleKind.BUS) and equivalents[n] == 1 for n in named
    ):
        dialogue.note("Lorries or buses count as one car each. For capacity, 2 is usual.")
    return equivalents


def weights(classes: Collection[str], equivalents: dict[str, float]) -> dict[str, float]:
    """What to multiply the classes of one place by, so that no vehicle counts twice.

    A total is left out where its parts are all there. Where cars are not listed, the total
    stands, and the other classes add only what they count for beyond one car.
    """
    parts = [name for name in classes if name and not _is_sum(name)]
    kinds = {kind_of(name) for name in parts}
    totals = [name for name in classes if name in ("", ALL_CLASSES)]
    subtotals = [n for n in classes if n not in (*parts, *totals) and kind_of(n) not in kinds]
    found = {name: equivalents[name] for name in (*parts, *subtotals)}
    if totals and not {VehicleKind.CAR, None} & {*map(kind_of, found)}:
        return {name: weight - 1 for name, weight in found.items()} | {totals[0]: 1.0}
    return found


def _is_sum(name: str) -> bool:
    return name.startswith("all ")
