"""The headings and cells of each column of a table, before they are interpreted."""

from gsomviewer.formats.counts.labels import Label, Sense, TablePlace, read_label
from gsomviewer.formats.counts.names import NameIndex
from gsomviewer.formats.tables.cells import SheetRow, column_letters, filled
from gsomviewer.formats.tables.table import SheetTable

_SAMPLE_ROWS = 200


class Columns:
    def __init__(self, table: SheetTable, names: NameIndex) -> None:
        self.table, self.names = table, names
        self.indices = range(len(table.header))
        self.headings = [cell.text for cell in table.header]
        self.labels = [self._label(index) for index in self.indices]
        rows = table.body[:: max(1, len(table.body) // _SAMPLE_ROWS)]
        self.samples: list[SheetRow] = [
            filled(row[index] for row in rows) for index in self.indices
        ]

    def texts(self, index: int) -> list[str]:
        """The different texts among a sample of a column's cells."""
        return list(dict.fromkeys(cell.text for cell in self.samples[index]))

    def is_text(self, index: int) -> bool:
        cells = [cell for cell in self.samples[index] if not cell.is_blank]
        return sum(cell.is_number for cell in cells) < len(cells) / 2

    def is_placed(self, index: int) -> bool:
        """Whether a column's headings say which road or movement it holds."""
        label = self.labels[index]
        is_known = label.origin.compass_deg is not None or self.names.knows(label.origin.name)
        return is_known or label.is_movement

    def holds_numbers(self, index: int) -> bool:
        """A column headed as counts always holds numbers, so any other text in it is an error."""
        if index == self.table.value_column or self.names.entries(self.headings[index]):
            return True
        if not any(cell.is_number for cell in self.samples[index]):
            return self.is_placed(index) and not self.is_text(index)
        is_said = self.is_placed(index) or self.labels[index].measure is not None
        return is_said or not self.is_text(index)

    def _label(self, index: int) -> Label:
        groups, text = self.table.groups[index], self.headings[index]
        if not groups and text == f"column {column_letters(self.table.header[index].column)}":
            return Label(origin=TablePlace(text))  # "column E" is not east
        label = read_label(text, self.names)
        if groups and (as_words := read_label(text, self.names, words_first=True)).turn:
            label = as_words
        for upper in reversed([read_label(group, self.names) for group in groups]):
            if _are_two_legs(upper, label):
                label = label.as_destination()
            label = label.joined(upper)
        return label


def _are_two_legs(upper: Label, lower: Label) -> bool:
    """True of "Arm A" above "Arm B", but not of "Main St" above "Northbound"."""
    first, second = upper.origin, lower.origin
    if first == second or upper.is_movement or lower.is_movement:
        return False
    if first.compass_deg is not None and second.compass_deg is not None:
        return first.compass_deg != second.compass_deg and second.sense is not Sense.TRAVEL
    return bool(first.name and second.name) and not second.is_pointed
