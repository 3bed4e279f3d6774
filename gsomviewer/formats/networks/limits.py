"""The largest network that is imported. docs/importing.md states the same figures."""

from collections import Counter
from collections.abc import Hashable, Sequence

from solver.errors import InputError

MAX_XML_BYTES = 200_000_000  # once unpacked
MAX_JSON_BYTES = 50_000_000
MAX_PBF_BYTES = 25_000_000
MAX_SLOWLY_PACKED_BYTES = 15_000_000  # bzip2 and xz, which take seconds to show their size
MAX_TABLE_BYTES = 50_000_000
MAX_TABLE_ROWS = 1_000_000
MAX_UTDF_BYTES = 20_000_000
MAX_UTDF_LINES = 400_000
MAX_UTDF_NODES = 5_000
MAX_OSM_OBJECTS = 5_000_000
MAX_LINKS = 100_000  # as read
MAX_ROADS = 30_000
MAX_ROUTE_BYTES = 150_000_000  # SUMO's route and additional files together, once unpacked
MAX_VEHICLES = 500_000  # the vehicles, trips and flows in those

CUT_IT_DOWN = "Cut out a smaller area and import that."


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse a network that has more than `limit` of `what`."""
    if count > limit:
        raise InputError(f"The network is past the limit of {limit:,} {what}. {CUT_IT_DOWN}")


def check_approaches(ends: Sequence[tuple[Hashable, Hashable]]) -> None:
    """Refuse too many roads before any is made, given the two nodes of each one-way link.

    A link that ends at a junction or a dead end becomes a road, unless it is tiny. The clean-up
    takes seconds to find the tiny ones, so all such links are counted against the limit here.
    """
    if len(ends) > MAX_ROADS:
        neighbours = Counter(node for pair in set(map(frozenset, ends)) for node in pair)
        check_count(sum(neighbours[end] != 2 for _, end in ends), MAX_ROADS, "roads")
