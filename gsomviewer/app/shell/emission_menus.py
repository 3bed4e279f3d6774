"""The menus that choose a scenario's fleet, and the pollutant that every view shows."""

from gsomviewer.app.panels import wording
from gsomviewer.app.shell.shell import Shell
from gsomviewer.app.widgets.shading import ALL_SHADINGS
from solver.emissions import POLLUTANTS
from solver.schema.fleet import PAPER, PRESETS


def add_fleets(shell: Shell) -> None:
    document, menu = shell.document, shell.menus.submenu("Simulation/model", "&Fleet")
    texts = {key: wording.FLEETS[key] for key in (PAPER, *PRESETS)}
    actions = shell.menus.add_choices(menu, texts, document.set_fleet)

    def show_fleet() -> None:
        fleet = document.shown.fleet
        for key, action in actions.items():
            action.setChecked(key == (fleet.preset if fleet else PAPER))

    document.changed.connect(show_fleet)
    show_fleet()


def add_pollutants(shell: Shell) -> None:
    document, menu = shell.document, shell.menus.submenu("View/shading", "&Pollutant")
    actions = shell.menus.add_choices(menu, POLLUTANTS, document.show_pollutant)

    def show_offered() -> None:
        for key, action in actions.items():
            action.setEnabled(key in document.shown.pollutants)

    def show_pollutant() -> None:
        actions[document.pollutant].setChecked(True)
        if shell.map.picture.shading.key in POLLUTANTS:
            shell.map.set_looks(shading=ALL_SHADINGS[document.pollutant])

    def follow_map() -> None:
        if (key := shell.map.picture.shading.key) in POLLUTANTS:
            document.show_pollutant(key)

    document.changed.connect(show_offered)
    document.pollutant_changed.connect(show_pollutant)
    shell.map.looks_changed.connect(follow_map)
    show_offered()
    show_pollutant()
