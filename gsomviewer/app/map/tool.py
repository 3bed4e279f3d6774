"""What the mouse and keys do on the map. The editor swaps in tools of its own."""

from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter


class Tool:
    """Each handler returns whether it used the event. Unused events pan, select or zoom."""

    shows_readout = True

    def press(self, event: QMouseEvent) -> bool:
        return False

    def move(self, event: QMouseEvent) -> bool:
        return False

    def release(self, event: QMouseEvent) -> bool:
        return False

    def double_click(self, event: QMouseEvent) -> bool:
        return False

    def key(self, event: QKeyEvent) -> bool:
        return False

    def paint(self, painter: QPainter) -> None:
        """Draw over the map, in pixels."""
