"""Pinning a run to compare with, and a second map that plays it in step."""

from gsomviewer.app.shell import Area, Shell
from gsomviewer.app.widgets.view import View
from solver.scenario import Scenario

KEY = "baseline"


def install(shell: Shell) -> None:
    player, areas, menus = shell.player, shell.areas, shell.menus

    def build() -> View:
        from gsomviewer.features.baseline.baseline_map import BaselineMap

        return BaselineMap(player, shell.map)

    def pin_once_solved() -> None:
        if pinned.isChecked() and player.baseline is None and not player.is_updating:
            player.pin(player.outcome)

    def set_pinned(is_pinned: bool) -> None:
        if is_pinned:
            pin_once_solved()
        else:
            player.pin(None)

    def set_beside(is_shown: bool) -> None:
        if is_shown:
            areas.show_view(KEY)
        else:
            areas.hide_view(KEY)

    def show_baseline() -> None:
        is_pinned = player.baseline is not None
        pinned.setChecked(is_pinned)
        pinned.setIconText("Unpin baseline" if is_pinned else "Pin as baseline")
        beside.setVisible(is_pinned)
        if not is_pinned:
            areas.hide_view(KEY)

    def unpin_if_unrelated() -> None:
        if player.baseline and not _is_same_place(
            player.baseline.scenario, shell.document.scenario
        ):
            player.pin(None)

    shell.add_view(KEY, "Baseline", Area.BESIDE_MAP, build)
    place = "Simulation/baseline"
    pinned = menus.add_toggle(place, "Pin as &baseline", set_pinned, "Ctrl+B", icon="pin-outline")
    pinned.setToolTip("Keep this run, and compare every change with it (Ctrl+B)")
    beside = menus.add_toggle(place, "Side by side", set_beside, "Ctrl+Shift+B", icon="compare")
    for action in (pinned, beside):
        shell.add_tool(action, right=True)
    player.outcome_changed.connect(pin_once_solved)
    player.baseline_changed.connect(show_baseline)
    shell.document.opened.connect(unpin_if_unrelated)
    areas.changed.connect(lambda: beside.setChecked(KEY in areas.showing()))
    show_baseline()


def _is_same_place(first: Scenario, second: Scenario) -> bool:
    """Whether the two share most of their roads, by id and by position."""

    def roads(scenario: Scenario) -> set[object]:
        nodes = scenario.network.nodes
        return {(road.id, nodes[road.start].at, nodes[road.end].at) for road in scenario.roads}

    return 2 * len(roads(first) & roads(second)) > max(len(first.roads), len(second.roads))
