"""Who goes first at a junction: its right of way and its signal plan."""

from collections.abc import Mapping, Sequence
from typing import Any

from gsomviewer.formats.networks.graph import Link, Meeting, Place, Precedence
from gsomviewer.formats.networks.lights import AMBER, GREEN, PERMITTED, UNTIMED, Program
from gsomviewer.formats.networks.report import Report, Section, shortened
from solver import limits
from solver.network.movements import Movement
from solver.network.network import Network
from solver.schema import Node, Signal
from solver.signals.plans import default_signal

# How a full road ahead is shared between those who have the right of way and those who do not.
_MAJOR_WEIGHT, _MINOR_WEIGHT = 9.0, 1.0
_KEYS = {"green": GREEN, "permitted": PERMITTED, "amber": AMBER}


def right_of_way(
    place: Place, approaches: Sequence[Link], ids: Mapping[Link, str]
) -> dict[str, Any]:
    """A node's keys for who gives way: as the file says, or else by signs and road classes."""
    if any(link.precedence is Precedence.ALL_WAY_STOP for link in approaches):
        return {"control": "all_way_stop"}
    if place.is_mini_roundabout:
        return {"control": "roundabout", "minor": [ids[link] for link in approaches]}
    keys: dict[str, Any] = {"give_way": _give_way(approaches, ids)}
    if minor := _minor(approaches):
        keys["priority"] = {
            ids[link]: _MINOR_WEIGHT if link in minor else _MAJOR_WEIGHT for link in approaches
        }
        keys["minor"] = [ids[link] for link in minor]
        keys["control"] = "roundabout" if any(a.is_ring for a in approaches) else "priority"
    else:
        # Only where signs or geometry would make a movement give way need it be told not to.
        keys["give_way"] = {name: v for name, v in keys["give_way"].items() if v["to"] != []}
    return keys


def signal(
    network: Network, node: Node, meeting: Meeting, ids: Mapping[Link, str], report: Report
) -> Signal | None:
    """The file's own program, or the default plan where it gives none."""
    programs = [link.light for link in meeting.incoming if link.light]
    if not (programs and meeting.is_crossed):
        return None
    program = max(programs, key=lambda each: len(each.phases))
    if program is not UNTIMED and len(program.phases) <= limits.MAX_PHASES:
        return _timed(program, meeting, ids)
    report.count(Section.ASSUMED, "Signals with no plan, given the default one")
    return default_signal(network, node)


def _minor(approaches: Sequence[Link]) -> list[Link]:
    """The approaches that another outranks."""

    def standing(link: Link) -> tuple[float, ...]:
        is_unmarked = link.precedence is Precedence.UNKNOWN
        return link.is_ring, link.precedence, link.importance * is_unmarked

    highest = max(map(standing, approaches))
    return [link for link in approaches if standing(link) < highest]


def _give_way(approaches: Sequence[Link], ids: Mapping[Link, str]) -> dict[str, dict[str, Any]]:
    names = {
        link.turns[onto]: Movement(ids[link], ids[onto]).name
        for link in approaches
        for onto in link.onward
        if onto in link.turns
    }
    return {
        name: {
            "to": None if foes is None else [names[foe] for foe in foes if foe in names],
            "critical_gap_s": turn.critical_gap_s,
            "follow_up_s": turn.follow_up_s,
        }
        for turn, name in names.items()
        for foes in [turn.gives_way_to]
        if foes is not None or turn.critical_gap_s or turn.follow_up_s
    }


def _timed(program: Program, meeting: Meeting, ids: Mapping[Link, str]) -> Signal:
    lights = {
        link: {onto: _lights(program, link, onto) for onto in link.onward}
        for link in meeting.incoming
    }

    def showing(letter: str, index: int) -> list[str]:
        """A road's id stands for its movements where they all show the same."""
        names = []
        for link, by_turn in lights.items():
            chosen = [onto for onto, letters in by_turn.items() if letters[index] == letter]
            if chosen and len(chosen) == len(meeting.outgoing):
                names.append(ids[link])
            else:
                names += [Movement(ids[link], ids[onto]).name for onto in chosen]
        return names

    phases = [
        timing._asdict() | {key: showing(letter, index) for key, letter in _KEYS.items()}
        for index, timing in enumerate(program.phases)
    ]
    return Signal.checked(
        {
            "offset_s": round(program.offset_s, 3),
            "phases": phases,
            "source_id": shortened(program.source_id, 500) or None,
            "sumo": program.sumo,
        }
        | (
            {"control": "actuated", "extension_s": program.extension_s}
            if program.extension_s
            else {}
        )
    )


def _lights(program: Program, link: Link, onto: Link) -> str:
    """A movement that the program does not control may always go, but gives way if it must."""
    turn = link.turn(onto)
    if len(turn.lights) == len(program.phases):
        return turn.lights
    return (GREEN if turn.gives_way_to == [] else PERMITTED) * len(program.phases)
