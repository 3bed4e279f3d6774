"""Material Design icons, which follow the theme's text colour."""

import qtawesome
from PySide6.QtGui import QIcon


def icon(name: str) -> QIcon:
    """The icon of this name in qtawesome's "mdi6" set, such as "play"."""
    return qtawesome.icon(f"mdi6.{name}")
