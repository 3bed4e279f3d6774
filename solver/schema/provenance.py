"""The `[[provenance]]` table: where a scenario's roads came from, and who must be credited."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field

from solver.schema.value import Value

OSM_CREDIT = "© OpenStreetMap contributors"
OSM_LICENCE = "ODbL"

NetworkFormat = Literal["openstreetmap", "sumo", "gmns", "utdf"]
_ShortText = Annotated[str, Field(max_length=200)]


class Provenance(Value):
    """One file that roads were imported from."""

    kind: NetworkFormat
    file: str = ""
    credit: _ShortText = ""  # shown on every map of the scenario
    licence: _ShortText = ""


def credit_line(provenance: Iterable[Provenance]) -> str:
    """The credits that a map must show, each once. It is empty if none is owed."""
    return ", ".join(dict.fromkeys(each.credit for each in provenance if each.credit))
