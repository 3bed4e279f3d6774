"""The panel for the selected node's signal."""

from gsomviewer.app.playback.player import Player
from gsomviewer.features.editor.editing import Editing
from gsomviewer.features.editor.form import Form
from gsomviewer.features.editor.form_panel import FormPanel
from gsomviewer.features.editor.signal_form import SignalForm, has_amber_fields
from solver.edits.signals import add_signals, imported_with, remove_signal
from solver.scenario.event_timeline import version_at
from solver.signals.controllers import controller_of, signal_plan
from solver.signals.phase_labels import controller_title
from solver.signals.plans import patterns_for


class SignalEditor(FormPanel):
    from_now_note = (
        "Timings change from now, once the running phase ends. "
        "Phases, lights and clearance times change the whole run."
    )

    def __init__(self, editing: Editing, player: Player) -> None:
        super().__init__(editing, player)
        self._is_locked = False
        self.follow(self.refresh, editing.phase_changed)
        self.follow(self._show_time, player.time_changed)

    def heading(self) -> str:
        node = self.editing.node
        if not (node and node.signal):
            return "No signal selected"
        title = controller_title(self.editing.scenario.network, controller_of(node))
        return title if title.endswith(")") else f"Signal at {title}"  # a name needs the room

    def layout_key(self) -> object:
        node = self.editing.node
        if node is None:
            return None
        network, node = self.editing.scenario.network, self.editing.node_now(node.id)
        if not (node.signal and network.incoming[node.id]):
            return node.id, bool(node.signal), bool(network.incoming[node.id])
        controller = controller_of(node)
        plan = controller.plan
        kind = type(plan), has_amber_fields(network, plan), plan.source_id, plan.control
        others = controller.node_ids, imported_with(network, node)
        return node.id, others, plan.numbers, patterns_for(network, node), kind

    def new_form(self) -> Form:
        editing, node = self.editing, self.editing.node
        if isinstance(self.form, SignalForm):
            self._is_locked = self.form.lock.isChecked()
        if node and node.signal and editing.scenario.network.incoming[node.id]:
            return SignalForm(editing, node.id, self._is_locked)
        form = Form(editing)
        if node and editing.scenario.network.incoming[node.id]:
            text = "Add a signal"
            form.add_row(
                "", form.edit_button(text, lambda: add_signals(editing.scenario, [node.id]))
            )
        elif node and node.signal:
            form.add_note("No road ends here.")
            form.add_row(
                "",
                form.edit_button(
                    "Remove the signal", lambda: remove_signal(editing.scenario, node.id)
                ),
            )
        else:
            form.add_note("Click a junction on the map.")
        return form

    def _show_time(self) -> None:
        node, time_s = self.editing.node, self.player.time_s
        if node and node.signal and isinstance(self.form, SignalForm):
            running = signal_plan(version_at(self.editing.scenario.timeline.as_run(node), time_s))
            if type(running) is self.form.plan_type:  # the form follows an edit a moment later
                self.form.bar.show_time(running, time_s)
