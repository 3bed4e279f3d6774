"""Choosing the sheets and tables of a file that hold the counts, and reading their titles."""

from collections.abc import Iterator, Mapping
from functools import cache

from gsomviewer.formats.counts import vocabulary as known
from gsomviewer.formats.counts.labels import (
    ALL_CLASSES,
    CountMeasure,
    Label,
    TablePlace,
    read_label,
)
from gsomviewer.formats.counts.names import NameIndex
from gsomviewer.formats.counts.vocabulary import Role, VehicleKind
from gsomviewer.formats.tables.cells import SheetRow, filled, listed, words_of
from gsomviewer.formats.tables.dates import is_clock
from gsomviewer.formats.tables.dialogue import Dialogue
from gsomviewer.formats.tables.table import SheetTable, Vocabulary, find_tables
from gsomviewer.formats.tables.time_columns import is_time_heading
from solver.errors import InputError

_ALL = "All of them"
_SITE_LINES = ("intersection", "junction", "location", "study name", "site name", "site")
_OF_COLUMNS = (Role.FROM, Role.TO, Role.DIRECTION, Role.TURN)
_LONGEST_HEADING = 60
_MAX_TITLE_ROWS = 50
_SAMPLE_ROWS = 500


def chosen_sheets(
    sheets: Mapping[str, list[SheetRow]], names: NameIndex, dialogue: Dialogue
) -> list[str]:
    """One sheet, or all that are named after classes of vehicle or after junctions."""
    if len(sheets) == 1:
        return list(sheets)
    options = {name: [name] for name in sheets}
    classes = [name for name in sheets if _class_named(name, names) not in ("", ALL_CLASSES)]
    sites = [name for name in sheets if names.nodes(name)]
    vocabulary = _vocabulary(names)
    with_tables = [name for name, rows in sheets.items() if _has_counts(rows, vocabulary)]
    evident = with_tables[0] if len(with_tables) == 1 else None
    if len(classes) > 1 and VehicleKind.CAR in map(known.kind_of, classes):
        options[evident := f"Those of each class: {listed(classes)}"] = classes
    elif len(sites) > 1:
        options[evident := f"Those of each junction: {listed(sites)}"] = sites
    options.setdefault(_ALL, list(sheets))
    return dialogue.choose("sheet", "Which sheet holds the counts?", options, evident)


def chosen_tables(
    sheets: Mapping[str, list[SheetRow]], names: NameIndex, dialogue: Dialogue
) -> Iterator[tuple[SheetTable, Label]]:
    """The tables of counts, each with what its sheet's name and its title say of it."""
    vocabulary = _vocabulary(names)
    by_sheet = {name: find_tables(rows, vocabulary) for name, rows in sheets.items()}
    if not any(by_sheet.values()):
        raise InputError(
            "No table of counts was found. It needs a header, such as “time, west, east” or "
            "“from, to, count”, with numbers below it."
        )
    for name, found in by_sheet.items():
        if not found:
            dialogue.note(f"The sheet “{name}” holds no table and is left out.")
            continue
        above = Label()
        if len(sheets) > 1:
            vehicle_class = _class_named(name, names)
            above = Label(site="" if vehicle_class else name, vehicle_class=vehicle_class)
        tables = _below_survey_details(found)
        if tables[0].titles:
            dialogue.note(f"The table's header is in row {tables[0].header[0].row + 1}.")
        chosen = _chosen(name, tables, dialogue)
        for table in tables:
            # A site or a class holds until another title says otherwise.
            said = _title_label(table, names, len(tables) > 1)
            above = said.joined(above._replace(origin=TablePlace()))
            if any(table is each for each in chosen):
                yield table, above


def _vocabulary(names: NameIndex) -> Vocabulary:
    @cache
    def heads_labels(text: str) -> bool:
        return (known.is_only_role(text) and not names.knows(text)) or is_time_heading(text)

    @cache
    def is_heading(text: str) -> bool:
        if len(text) > _LONGEST_HEADING:
            return False
        label = read_label(text, names)
        has_unknown_name = bool(label.origin.name) and not names.knows(label.origin.name)
        is_understood = label != Label() and not has_unknown_name
        is_leg = label.origin.compass_deg is not None or "arm" in words_of(text)
        return heads_labels(text) or is_understood or is_leg or label.is_movement

    def heads_groups(text: str) -> bool:
        return known.is_only_role(text) and known.role_of(text) in _OF_COLUMNS

    return Vocabulary(is_heading, heads_labels, heads_groups)


def _has_counts(rows: list[SheetRow], vocabulary: Vocabulary) -> bool:
    """Whether a sheet has a table with a heading that is understood, unlike a page of notes."""
    tables = find_tables(rows[:_SAMPLE_ROWS], vocabulary)
    return any(vocabulary.is_heading(cell.text) for t in tables for cell in filled(t.header))


def _below_survey_details(tables: list[SheetTable]) -> list[SheetTable]:
    """Blocks such as "Site code, 123" above the first table of counts become part of its title."""

    def size(table: SheetTable) -> tuple[bool, int]:
        is_timed = table.has_times and len(table.body) > 1 and bool(filled(table.header))
        return is_timed, sum(cell.is_number for row in table.body[:_SAMPLE_ROWS] for cell in row)

    main = max(tables, key=size)
    first = next(n for n, table in enumerate(tables) if table is main or _holds_counts(table, main))
    above = [r for t in tables[:first] for r in (*t.titles, t.header, *t.body, *t.remarks)]
    titles = [*filter(filled, above), *tables[first].titles][-_MAX_TITLE_ROWS:]
    return [tables[first]._replace(titles=titles), *tables[first + 1 :]]


def _holds_counts(table: SheetTable, main: SheetTable) -> bool:
    """Whether a table above the largest one holds counts too."""
    headings = {cell.text for cell in filled(table.header)}
    if len(headings & {cell.text for cell in main.header}) > max(1, len(headings) / 2):
        return True
    if sum(any(is_clock(c.text) for c in row[:3]) and row[-1].is_number for row in table.body) > 1:
        return True
    is_as_wide = max(len(filled(row)) for row in table.body) >= len(filled(main.header))
    return bool(headings) and is_as_wide and not main.has_times


def _chosen(sheet: str, tables: list[SheetTable], dialogue: Dialogue) -> list[SheetTable]:
    if len(tables) == 1:
        return tables
    options = {
        f"Row {table.header[0].row + 1}: {listed((c.text for c in filled(table.header)), 3)}": [
            table
        ]
        for table in tables
    }
    timed = [table for table in tables if table.has_times]
    evident = None
    if len(timed) == 1:
        evident = next(option for option, found in options.items() if found[0] is timed[0])
    elif timed:
        options[evident := _ALL if len(timed) == len(tables) else "All that have times"] = timed
    options.setdefault(_ALL, tables)
    key, where = (f"table {sheet}", f" of “{sheet}”") if sheet else ("table", "")
    return dialogue.choose(key, f"Which table{where} holds the counts?", options, evident)


def _class_named(text: str, names: NameIndex) -> str:
    """The class that a sheet or a table is titled with, such as "Heavy Vehicles"."""
    text = text.removeprefix("Groups Printed")
    label = read_label(text, names, words_first=True)
    if label.origin or label.turn:
        return ""
    kinds = {known.VEHICLES.get(word) for word in words_of(text)}
    is_mixed = VehicleKind.CAR in kinds and bool(kinds & {VehicleKind.LORRY, VehicleKind.BUS})
    if is_mixed or (label.measure is CountMeasure.TOTAL and not label.vehicle_class):
        return ALL_CLASSES
    return label.vehicle_class


def _title_label(table: SheetTable, names: NameIndex, is_one_of_several: bool) -> Label:
    """The site, the class and, where a sheet has a table for each, the approach."""
    label = Label()
    for row in reversed(table.titles[-_MAX_TITLE_ROWS:]):
        first, *others = (cell.text for cell in filled(row))
        key, _, value = ":".join([first.rstrip(":"), *others[:1]]).partition(":")
        if key.casefold().strip() in _SITE_LINES and value.strip():
            is_survey_number = value.strip().isdecimal() and not names.nodes(value.strip())
            label = label.joined(Label(site="" if is_survey_number else value.strip()))
        elif names.nodes(first) and not (others or names.entries(first)):
            label = label.joined(Label(site=first))
        elif not others and len(first) <= _LONGEST_HEADING:
            place = read_label(first, names).origin
            is_approach = place.compass_deg is not None or names.knows(place.name)
            origin = place if is_one_of_several and is_approach else TablePlace()
            label = label.joined(Label(origin=origin, vehicle_class=_class_named(first, names)))
    return label
