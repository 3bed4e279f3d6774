"""Where each road and cell lies in the kernel's blocks, which `tables` describes."""

from functools import cached_property
from itertools import accumulate

import numpy as np

from solver.arrays import Floats, Integers
from solver.kernel.tables import BLOCK, JOINT, MAX_ROWS, SPAN, WIDTH, Blocks

# A few long roads are cut so as to fill a block. Below this length a cut costs more than it saves.
_NEVER_CUT = 16
_NUMBERS_IN_BLOCK = BLOCK.itemsize // 8


class Layout:
    """Segments are listed road by road. A *place* is a segment's index in `State.segments`."""

    def __init__(self, cell_counts: Integers) -> None:
        longest = min(max(-(-int(cell_counts.sum()) // WIDTH), _NEVER_CUT), MAX_ROWS)
        segment_counts = (cell_counts + (longest - 1)) // longest
        end_segments = segment_counts.cumsum()
        self.first_segments: Integers = end_segments - segment_counts

        # One value per segment.
        self.road_of: Integers = np.arange(len(cell_counts)).repeat(segment_counts)
        nth = np.arange(len(self.road_of)) - self.first_segments[self.road_of]
        self.cells: Integers = (cell_counts[self.road_of] + nth) // segment_counts[self.road_of]
        longest_first = (-self.cells).argsort(kind="stable")
        self._block, self._column = np.divmod(longest_first.argsort(), WIDTH)
        self.places: Integers = self._block * _NUMBERS_IN_BLOCK + self._column

        # One place per road.
        self.entries: Integers = self.places[self.first_segments]
        self.ends: Integers = self.places[end_segments - 1]
        self.entry_list: list[int] = self.entries.tolist()  # quicker to read one at a time
        self.end_list: list[int] = self.ends.tolist()

        spans, self.row_count = _spans(self.cells[longest_first].tolist())
        places = self.places.tolist()
        self.blocks = Blocks(
            np.array(spans, SPAN),
            np.array([(places[i - 1], places[i]) for i in nth.nonzero()[0].tolist()], JOINT),
            self.places[self.cells == 1].astype(np.uint32),
        )

    @property
    def columns(self) -> tuple[Integers, Integers]:
        """Each segment's block and column."""
        return self._block, self._column

    def places_along(self, road: int) -> list[tuple[int, int, int, int]]:
        """The block, row in it, column and segment's place of each of one road's cells."""
        return [
            (int(self._block[segment]), row, int(self._column[segment]), int(self.places[segment]))
            for segment in np.flatnonzero(self.road_of == road)
            for row in range(self.cells[segment])
        ]

    @cached_property
    def cell_places(self) -> tuple[Integers, Integers]:
        """Each cell's row and column."""
        first_rows = self.blocks.spans["first"][self._block]
        first_cells = self.cells.cumsum() - self.cells
        rows = np.arange(self.cells.sum()) + (first_rows - first_cells).repeat(self.cells)
        return rows, self._column.repeat(self.cells)

    def by_cell(self, field: Floats) -> Floats:
        """One field of a table of rows, in the order of the mesh's link cells."""
        return field.take(self._flat_places)  # five times as quick as by row and column

    @cached_property
    def _flat_places(self) -> Integers:
        rows, columns = self.cell_places
        return rows * WIDTH + columns


def _spans(falling_lengths: list[int]) -> tuple[list[tuple[int, int, int]], int]:
    """Each block's span, and the rows that they all take."""
    heights, shortest = falling_lengths[::WIDTH], falling_lengths[WIDTH - 1 :: WIDTH]
    *first_rows, row_count = accumulate(heights, initial=0)
    return [*zip(first_rows, heights, shortest + falling_lengths[-1:], strict=False)], row_count
