"""Every field of the file: of the selected roads or node, or else of the scenario itself."""

from gsomviewer.features.editor import node_form, road_form
from gsomviewer.features.editor.form import Form
from gsomviewer.features.editor.form_panel import FormPanel
from gsomviewer.features.editor.node_form import NodeForm
from gsomviewer.features.editor.road_form import RoadForm
from gsomviewer.features.editor.scenario_form import ScenarioForm, unused_keys
from solver.edits.topology import join


class Inspector(FormPanel):
    from_now_note = (
        "Speed limits, shares, rules and steady sources change from now. "
        "Anything else changes the whole run."
    )

    def heading(self) -> str:
        nodes, roads = self.editing.document.selection
        if roads:
            return f"Road {roads[0]}" if len(roads) == 1 else f"{len(roads):,} roads"
        if nodes:
            return f"Node {nodes[0]}" if len(nodes) == 1 else f"{len(nodes):,} nodes"
        return "Scenario"

    def layout_key(self) -> object:
        selection, scenario = self.editing.document.selection, self.editing.scenario
        if node := self.editing.node:
            return node_form.layout_key(scenario.network, self.editing.node_now(node.id))
        if selection.roads:
            return road_form.layout_key(scenario.network, selection.roads)
        return selection if any(selection) else unused_keys(scenario)

    def new_form(self) -> Form:
        editing, (nodes, roads) = self.editing, self.editing.document.selection
        if roads:
            return RoadForm(editing, roads)
        if len(nodes) <= 1:
            return NodeForm(editing, nodes[0]) if nodes else ScenarioForm(editing)
        form = Form(editing)
        form.add_note("The joined node takes the position of the one selected last.")
        form.add_row("", form.edit_button("Join nodes", lambda: join(editing.scenario, nodes)))
        return form
