"""The turn lanes' part of the road form: a row of arrows to click for each lane."""

from functools import partial
from typing import Literal

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QToolButton

from gsomviewer.app.widgets.icons import icon_button
from gsomviewer.app.widgets.text import as_rich_text, plain_label
from gsomviewer.features.editor.form import FieldRange, Form
from solver import limits
from solver.edits import approach_lanes
from solver.network.movement_labels import movement_text
from solver.network.movements import Movement, arrow_deg
from solver.network.network import Network
from solver.network.turns import SLIGHT_TURN_WITHIN_DEG
from solver.schema import Road

_POCKET = FieldRange(1, limits.MAX_METRES, "m", 10, 1)


def layout_key(network: Network, road: Road) -> object:
    """All that decides which fields there are: nothing where the road needs no turn lanes."""
    ways = approach_lanes.ways_out(network, road)
    if road.meter:
        return None
    if not (ways and road.lane_groups) and (len(ways) < 2 or not network.model.has_street_rules):
        return None
    movements = [Movement(road.id, id) for id in ways]
    arrows = tuple((m, _arrow(network, m), movement_text(network, m)) for m in movements)
    return arrows, tuple(bool(lane.length_m) for lane in approach_lanes.lanes_of(network, road))


class LaneFields:
    def __init__(self, form: Form, road_id: str) -> None:
        self._form, self._editing, self._id = form, form.editing, road_id
        form.add_heading("Turn lanes, from left to right")
        for index, lane in enumerate(self._lanes):
            self._add_lane(index, lane)
        form.add_row("", self._pocket_button("left"), self._pocket_button("right"))

    @property
    def _lanes(self) -> list[approach_lanes.Lane]:
        network = self._editing.scenario.network
        return approach_lanes.lanes_of(network, network.roads[self._id])

    def _add_lane(self, index: int, lane: approach_lanes.Lane) -> None:
        form, label, network = self._form, f"Lane {index + 1}", self._editing.scenario.network
        row = QHBoxLayout()
        row.setSpacing(2)
        for onto_id in approach_lanes.ways_out(network, network.roads[self._id]):
            row.addWidget(self._turn_button(index, Movement(self._id, onto_id)))
        row.addSpacing(6)
        if lane.length_m:
            length = form.number(
                f"{label}: length",
                _POCKET,
                lambda: self._lanes[index].length_m,
                lambda m: approach_lanes.set_pocket_length(
                    self._editing.scenario, self._id, index, m
                ),
            )
            length.setToolTip("The pocket's length. When it is full, it blocks the lane beside it")
            row.addWidget(length, 1)
        else:
            row.addWidget(plain_label("whole road", "muted"), 1)
        remove = form.tool_button(
            f"{label}: remove",
            "close",
            "Remove the lane",
            lambda: approach_lanes.remove_lane(self._editing.scenario, self._id, index),
        )
        remove.setEnabled(bool(lane.length_m) or network.roads[self._id].lanes > 1)
        row.addWidget(remove)
        form.rows.addRow(plain_label(label), row)

    def _turn_button(self, index: int, movement: Movement) -> QToolButton:
        form, network = self._form, self._editing.scenario.network
        button = icon_button(_arrow(network, movement), movement_text(network, movement))
        button.setToolTip(as_rich_text(button.toolTip()))
        button.setCheckable(True)
        button.setProperty("role", "toggle")
        button.clicked.connect(
            lambda: form.commit(
                "Change the turn lanes",
                partial(
                    approach_lanes.toggle_turn,
                    self._editing.scenario,
                    self._id,
                    index,
                    movement.onto,
                ),
            )
        )
        form.on_refresh(lambda: button.setChecked(movement.onto in self._lanes[index].to))
        form.fields[f"Lane {index + 1}: {movement.onto}"] = button
        return button

    def _pocket_button(self, side: Literal["left", "right"]) -> QPushButton:
        return self._form.edit_button(
            f"Add a {side} pocket",
            lambda: approach_lanes.add_pocket(self._editing.scenario, self._id, side),
        )


def _arrow(network: Network, movement: Movement) -> str:
    """The name of a movement's icon."""
    degrees = arrow_deg(network, movement)
    side = "left" if degrees > 0 else "right"
    if degrees == 0:
        return "arrow-up"
    if abs(degrees) == 180:
        return f"arrow-u-down-{side}"
    return f"arrow-top-{side}" if abs(degrees) <= SLIGHT_TURN_WITHIN_DEG else f"arrow-{side}-top"
