"""File > Import > Road network. Opening or dropping a network's file does the same."""

from pathlib import Path

from gsomviewer.app.shell import Shell
from gsomviewer.formats.network_files import is_network_file

_KINDS = (
    "Road networks (*.osm *.pbf *.sumocfg *.xml *.json *.gz *.bz2 *.xz *.csv);;"
    "OpenStreetMap (*.osm *.pbf *.json *.osm.gz *.osm.bz2 *.osm.xz);;"
    "SUMO (*.sumocfg *.net.xml *.net.xml.gz);;"
    "Synchro UTDF (*.csv);;"
    "GMNS (link.csv)"
)


def install(shell: Shell) -> None:
    def start(path: Path) -> None:
        from gsomviewer.features.importing.task import start_import

        start_import(shell, path)

    def choose() -> None:
        title = "Import OpenStreetMap, SUMO, Synchro, or the link.csv of a GMNS network"
        if path := shell.filing.ask_to_open(title, _KINDS):
            start(path)

    def take(path: Path) -> bool:
        if is_network := is_network_file(path):
            start(path)
        return is_network

    menu = shell.menus.submenu("File/exchange", "&Import")
    shell.menus.add(menu, "Road &network (OpenStreetMap, SUMO, Synchro, GMNS)…", choose, "Ctrl+I")
    shell.filing.openers.append(take)
