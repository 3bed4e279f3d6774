"""The turning traffic's part of the node form: flows on a picture, and shares in a table."""

from collections.abc import Mapping
from functools import partial

from gsomviewer.app.widgets.text import Note, clock_text
from gsomviewer.features.editor.editing import Change
from gsomviewer.features.editor.entries import NumberEntry
from gsomviewer.features.editor.entry_table import EntryTable
from gsomviewer.features.editor.form import FieldRange, Form
from gsomviewer.features.editor.movement_picture import FlowPicture
from solver import limits
from solver.edits.fields import set_node
from solver.edits.node_repair import streets_cross
from solver.edits.shares import share_setting, turns_with, with_typed_share
from solver.edits.turning_flows import set_turning_flow, turning_flow_controls
from solver.errors import InputError
from solver.network.movements import Movement, Turn, all_movements, turn_of, used_movements
from solver.network.names import coming_from, going_to
from solver.network.network import Network
from solver.schema import Node
from solver.schema.quantities import change_times_s
from solver.signals.loads import busiest_period, demand_changes_s, steady_flows
from solver.text import parse_number

_PICTURE_LINES = 15
_MAX_TIMES_NAMED = 4


def layout_key(network: Network, node: Node) -> object:
    """All that decides which fields there are, besides the node's roads."""
    return network.model.junction_rules, streets_cross(network, node), _can_vary(network, node)


class TurningFields:
    def __init__(self, form: Form, node_id: str) -> None:
        self._form, self._editing, self._id = form, form.editing, node_id
        self._from_s = 0.0
        network, node = self._network, self._node
        self._incoming, self._outgoing = network.incoming[node_id], network.outgoing[node_id]
        if network.model.has_street_rules and streets_cross(network, node):
            self._add_flows()
        form.add_heading("Turning shares (%)")
        columns = [f"to {going_to(network, road)}" for road in self._outgoing]
        rows = [f"from {coming_from(network, road)}" for road in self._incoming]
        form.add_table("Turning shares", EntryTable(columns, rows), self._shares, self._with_share)
        if _can_vary(network, node):
            self._add_time()
        form.add_reset("Share equally", node_id, "turns")

    @property
    def _network(self) -> Network:
        return self._editing.scenario.network

    @property
    def _node(self) -> Node:
        return self._editing.node_now(self._id)

    def _add_flows(self) -> None:
        form, editing = self._form, self._editing
        picture, note = FlowPicture(_PICTURE_LINES), Note(role="caption")

        def show() -> None:
            network, duration_s = editing.network_now(), editing.scenario.simulation.duration_s
            period_s = busiest_period(network, duration_s)
            used = used_movements(network, self._node)
            offered = [
                movement
                for movement in all_movements(network, self._node)
                if movement in used or turn_of(network, movement) is not Turn.U_TURN
            ]
            picture.show_junction(network, self._node, offered)
            picture.show_flows(steady_flows(network, *period_s).movements)
            text = "Click an arrow and type. Enter goes on to the next."
            if len(demand_changes_s(network)) > 1:
                start, end = (clock_text(time_s, duration_s) for time_s in period_s)
                text += f" These are for the busiest time, {start} to {end}."
                text += " Typing one makes its approach's shares steady."
            note.setText(text)

        picture.typed.connect(
            lambda *typed: form.commit("Change a turning flow", partial(self._with_flow, *typed))
        )
        form.add_heading("Turning flows (veh/h)")
        form.fields["Turning flows"] = picture
        picture.setAccessibleName("Turning flows")
        form.add_row("", picture)
        form.add_row("", note)
        form.on_refresh(show)

    def _with_flow(self, movement: Movement, text: str) -> Change:
        editing, flow = self._editing, parse_number(text.strip().removesuffix("veh/h"))
        if editing.document.from_now:
            duration_s = editing.scenario.simulation.duration_s
            return turning_flow_controls(editing.network_now(), duration_s, movement, flow)
        return set_turning_flow(editing.scenario, movement, flow)

    def _add_time(self) -> None:
        form = self._form
        field = form.fields["Shares from"] = NumberEntry(
            *FieldRange(0, limits.MAX_SECONDS, "s", 60)
        )
        field.setToolTip("To vary the shares, give a time and then type those that hold from it")
        field.entered.connect(self._look_at)
        form.add_row("Shares from", field)
        note = Note(role="caption")
        form.add_row("", note)

        def show() -> None:
            _, *times_s = _change_times_s(self._node)
            named = ", ".join(f"{time_s:g}" for time_s in times_s[:_MAX_TIMES_NAMED])
            more = len(times_s) - _MAX_TIMES_NAMED
            note.setText(
                f"They change at {named} s" + (f" and {more} more times." if more > 0 else ".")
            )
            note.setVisible(bool(times_s))

        form.on_refresh(show)

    def _look_at(self, time_s: float) -> None:
        self._from_s = time_s
        self._form.refresh()

    def _shares(self) -> list[list[float]]:
        return [percents(self._network.shares(self._node, r, self._from_s)) for r in self._incoming]

    def _with_share(self, row: int, column: int, text: str) -> Change:
        network, node = self._network, self._node
        road, onto, share = self._incoming[row], self._outgoing[column], parse_share(text)
        if self._editing.document.from_now:
            return share_setting(network, node, road.id, onto.id, share)
        shares = with_typed_share(network.shares(node, road, self._from_s), onto.id, share)
        turns = turns_with(network, node, road, shares, self._from_s)
        return set_node(self._editing.scenario, self._id, turns=turns)


def percents(shares: Mapping[str, float]) -> list[float]:
    return [round(100 * share, 1) for share in shares.values()]


def parse_share(text: str) -> float:
    """Read a percentage as a share from 0 to 1."""
    percent = parse_number(text.strip().removesuffix("%"))
    if not 0 <= percent <= 100:
        raise InputError(f"A share must be from 0 to 100 %, not {percent:g}.")
    return round(percent / 100, 12)


def _can_vary(network: Network, node: Node) -> bool:
    return network.model.has_street_rules or len(_change_times_s(node)) > 1


def _change_times_s(node: Node) -> list[float]:
    return change_times_s(share for shares in node.turns.values() for share in shares.values())
