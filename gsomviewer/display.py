"""Whether a window can open. Qt aborts where it cannot, and often blames the wrong library.

`python -m gsomviewer.display` prints the system packages that are missing, for scripts/setup.
"""

import ctypes
import os
import sys
from pathlib import Path

from solver.errors import InputError

_ALWAYS = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_UNDER_X = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_WITHOUT_A_WINDOW = "To simulate without one, use `gsomviewer run roundabout`."


def check() -> None:
    """Raise InputError, saying what to do, if no window could open."""
    if sys.platform != "linux":
        return
    asked = os.environ.get("QT_QPA_PLATFORM") or (
        "" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    if asked == "xcb" and not os.environ.get("DISPLAY"):
        raise InputError(f"There is no display to open the window on. {_WITHOUT_A_WINDOW}")
    if packages := missing_packages(under_x=asked == "xcb"):
        raise InputError(
            "Qt needs system libraries that are missing. On Debian or Ubuntu, run:\n"
            f"  sudo apt-get install {' '.join(packages)}"
        )
    if asked == "xcb" and not _x_answers():
        name = os.environ["DISPLAY"]
        raise InputError(f"The display {name} does not answer. {_WITHOUT_A_WINDOW}")


def do_without() -> None:
    """Get ready to draw into files, with no display."""
    if sys.platform == "linux":  # elsewhere Qt needs none, and offscreen it finds no fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    check()


def missing_packages(*, under_x: bool) -> list[str]:
    """The Debian and Ubuntu names of the system packages that Qt needs and cannot load."""
    missing = []
    for library, package in (_ALWAYS | _UNDER_X if under_x else _ALWAYS).items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def _has_fonts() -> bool:
    return any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))


def _x_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open, because a server resets when its last client goes and would then refuse Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


if __name__ == "__main__" and sys.platform == "linux":
    fonts = [] if _has_fonts() else ["fonts-dejavu-core"]
    print(*missing_packages(under_x=sys.argv[1:] != ["offscreen"]), *fonts)
