"""`gsomviewer render`: any view of a scenario as a picture, a table or a film.

Qt is imported late, so that --help and a bad argument do not need it.
"""

import argparse
import re

from gsomviewer import display
from gsomviewer.cli.file_arguments import add_output
from gsomviewer.cli.options import add_scenario_arguments, chosen_scenario
from gsomviewer.features.export.encoder import FRAME_RATES, find_ffmpeg
from gsomviewer.formats.file_kinds import VIEWS
from solver.errors import InputError, suggestion
from solver.scenario import Scenario
from solver.text import parse_number

SMALLEST_SIDE_PX, LARGEST_SIDE_PX = 120, 4096

_FILM_S = 20.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add = parser.add_argument
    suffixes = ", ".join(kind.suffixes[0] for kind in VIEWS)
    add_output(parser, "-o", "--out", kinds=VIEWS, required=True, metavar="FILE", help=suffixes)
    add(
        "--field",
        default="density",
        help="density (the default), speed, flow, drivers, nox, co2, pm or fuel",
    )
    add("--at", metavar="SECONDS", help="a picture's time (a third of the run), or a film's start")
    add("--until", metavar="SECONDS", help="a film's end (the end of the run)")
    add("--speed", help=f"seconds of traffic in each second of film (to last {_FILM_S:g} s)")
    add("--view", default="map", help="map (the default), window, or a plot such as space-time")
    for part in ("road", "node"):
        words = f"select a {part}; may be repeated"
        add(f"--{part}", action="append", default=[], metavar="ID", help=words)
    add("--zoom", metavar="NODE", help="show this junction from close up, with its lanes")
    add("--size", default="1280x720", metavar="WIDTHxHEIGHT", help="in pixels (1280x720)")
    add("--theme", choices=("light", "dark"), default="light", help="the colours (light)")


def main(arguments: argparse.Namespace) -> None:
    is_film = _is_film(arguments)
    size = _size(arguments.size)
    scenario = chosen_scenario(arguments)
    _check_selection(scenario, arguments)
    duration_s = scenario.simulation.duration_s
    at_s = _time_s("--at", arguments.at, 0.0 if is_film else duration_s / 3, duration_s)
    if is_film:
        until_s = _time_s("--until", arguments.until, duration_s, duration_s)
        speed = _speed(arguments.speed, (until_s - at_s) / _FILM_S)
        find_ffmpeg()
    display.do_without()

    from gsomviewer.cli.offscreen import OffscreenRenderer
    from gsomviewer.features.export.film import Clip

    renderer = OffscreenRenderer(scenario, size, arguments.theme, arguments.field)
    renderer.select(arguments.node, arguments.road)
    if arguments.zoom:
        renderer.zoom_to(arguments.zoom)
    if is_film:
        renderer.film(arguments.view, Clip(at_s, until_s, speed), arguments.out)
    else:
        renderer.picture(arguments.view, at_s, arguments.out)


def _is_film(arguments: argparse.Namespace) -> bool:
    suffix = arguments.out.suffix.lower()
    is_film = suffix in FRAME_RATES
    if arguments.view == "window" and suffix in (".svg", ".csv"):
        raise InputError("The whole window is written as PNG, MP4 or GIF only.")
    if not is_film and (arguments.until or arguments.speed):
        raise InputError("--until and --speed are for films. Write .mp4 or .gif.")
    return is_film


def _size(text: str) -> tuple[int, int]:
    sides = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", text)
    if not sides or not all(SMALLEST_SIDE_PX <= int(s) <= LARGEST_SIDE_PX for s in sides.groups()):
        raise InputError(
            f"--size {text}: write WIDTHxHEIGHT, such as 1280x720, "
            f"with each from {SMALLEST_SIDE_PX} to {LARGEST_SIDE_PX}."
        )
    return int(sides[1]), int(sides[2])


def _check_selection(scenario: Scenario, arguments: argparse.Namespace) -> None:
    for part, known in (("road", scenario.network.roads), ("node", scenario.network.nodes)):
        zoomed = [arguments.zoom] if arguments.zoom and part == "node" else []
        for id in getattr(arguments, part) + zoomed:
            if id not in known:
                raise InputError(f'There is no {part} "{id}".{suggestion(id, known)}')


def _time_s(option: str, text: str | None, default_s: float, duration_s: float) -> float:
    time_s = default_s if text is None else _number(option, text)
    if not 0 <= time_s <= duration_s:
        raise InputError(f"{option} {text}: the run goes from 0 to {duration_s:g} s.")
    return time_s


def _speed(text: str | None, default: float) -> float:
    if text is None:
        return default
    if (speed := _number("--speed", text)) <= 0:
        raise InputError(f"--speed {text}: it must be above 0.")
    return speed


def _number(option: str, text: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
