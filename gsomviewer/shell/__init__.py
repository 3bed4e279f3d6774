"""The frame of the window, which every feature plugs into."""

from gsomviewer.shell.areas import Area
from gsomviewer.shell.shell import Shell

__all__ = ["Area", "Shell"]
