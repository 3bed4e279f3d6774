"""Reading tables of counts as a user would answer them."""

import cmath
import io
import math
from datetime import timedelta
from pathlib import Path

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import gsomviewer
from gsomviewer.formats.counts import read_counts
from solver.edits import templates
from solver.scenario import Scenario

FILES = Path(__file__).parents[1] / "fixtures" / "counts"
ROUNDABOUT = gsomviewer.load("roundabout")
CROSS = gsomviewer.load(FILES / "cross.toml")


def star(legs, **more):
    """Two-way roads from J at these bearings, with these streets' names. Ids are the bearings."""
    nodes, roads = [{"id": "J", "at": [0, 0]}], []
    for bearing, name in legs.items():
        at = cmath.rect(300, math.radians(90 - bearing))
        nodes.append({"id": f"n{bearing}", "at": [at.real, at.imag], "source": {"flow": 50}})
        roads.append({"id": f"in{bearing}", "name": name, "start": f"n{bearing}", "end": "J"})
        roads.append({"id": f"out{bearing}", "name": name, "start": "J", "end": f"n{bearing}"})
    simulation = {"duration_s": 1800, "cell_m": 50}
    return Scenario.checked({"simulation": simulation, "nodes": nodes, "roads": roads, **more})


def read(table, *replies, scenario=ROUNDABOUT, answers=None):
    """Each reply picks, for the first open question, the one option that contains it."""
    data, answers = table.encode() if isinstance(table, str) else table, dict(answers or {})
    reading = read_counts(data, scenario, answers)
    for reply in replies:
        question = reading.open_questions[0]
        assert reading.scenario is None and not reading.error
        (answers[question.key],) = (option for option in question.options if reply in option)
        reading = read_counts(data, scenario, answers)
    return reading


def applied(reading):
    assert reading.scenario is not None, reading.error or reading.open_questions
    return reading.scenario


def flows(reading):
    nodes = applied(reading).nodes
    return {node.id: node.source.flow for node in nodes if node.source and node.source.flow}


def workbook(calendar=1900, **sheets):
    """Lengths of time are formatted as clock times, as a typed 24:00 is."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904 if calendar == 1904 else book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, timedelta)):
            cell.number_format = "h:mm"
    book.save(file)
    return file.getvalue()


def counted_crossroads():
    """The tutorial's junction, under its counts."""
    tutorial = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")
    survey = tutorial.split("```csv\n")[1].split("```")[0]
    return applied(read(survey, scenario=templates.crossroads_with_pockets()))
