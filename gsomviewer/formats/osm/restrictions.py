"""Turn restrictions: relations from a way, via a node or other ways, to a way."""

from collections.abc import Iterable, Mapping

from gsomviewer.formats.networks.graph import GraphLink
from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.osm.extract import Restriction
from gsomviewer.formats.osm.tags import Tags
from gsomviewer.formats.osm.ways import place_id

_KEYS = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
_CARS = frozenset({"motorcar", "motor_vehicle", "vehicle"})


def restrict_turns(
    restrictions: Iterable[Restriction], links: Mapping[int, list[GraphLink]], report: ImportReport
) -> None:
    for restriction in restrictions:
        rule = _rule_for_cars(restriction.tags)
        if rule and _apply(restriction, rule, links):
            report.count(Section.READ, "Turn restrictions")
        else:
            report.count(Section.DROPPED, "Turn restrictions for other vehicles, hours or roads")


def _rule_for_cars(tags: Tags) -> str:
    rule = next((tags[key] for key in _KEYS if key in tags), "")
    exempt = {mode.strip() for mode in tags.get("except", "").split(";")}
    is_for_cars = not exempt & _CARS and tags["type"] in _KEYS
    is_a_ban = rule.startswith(("no_", "only_")) and not rule.endswith("_on_red")
    return rule if is_for_cars and is_a_ban else ""


def _apply(restriction: Restriction, rule: str, links: Mapping[int, list[GraphLink]]) -> bool:
    def links_of(role: str) -> list[GraphLink]:
        ways = (id for each, kind, id in restriction.members if (each, kind) == (role, "w"))
        return [link for id in ways for link in links.get(id, ())]

    via_ways = links_of("via")
    via = {place_id(id) for role, kind, id in restriction.members if (role, kind) == ("via", "n")}
    via |= {place.id for link in via_ways for place in (link.start, link.end)}
    arriving = [link for link in links_of("from") if link.end.id in via]
    leaving = [link for link in links_of("to") if link.start.id in via]
    if not arriving or not leaving:
        return False
    is_only = rule.startswith("only_")
    for link in arriving:
        if via_ways:
            link.far_turns |= dict.fromkeys(leaving, is_only)
            if is_only:
                link.onward = [onto for onto in link.onward if onto in via_ways] or link.onward
            continue
        # On a way that runs through the node, from and to are the same and only one turn is meant.
        named = [o for o in leaving if link.is_u_turn(o)] if "u_turn" in rule else []
        named = named or leaving
        named = [onto for onto in named if link.onward]  # a barrier stays closed
        link.onward = named if is_only else [onto for onto in link.onward if onto not in named]
    return True
