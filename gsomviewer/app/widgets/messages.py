"""Telling the user what went wrong, and asking them to choose."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from solver.errors import InputError

_LONGEST_MESSAGE = 2000


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    shown = text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}…"
    box = QMessageBox(icon, "gsomviewer", shown, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.finished.connect(box.deleteLater)
    return box


def show_error(parent: QWidget | None, text: str) -> None:
    """Open a warning, and return without waiting for it to be closed."""
    message_box(parent, QMessageBox.Icon.Warning, text).open()


@contextmanager
def reporting(parent: QWidget | None) -> Iterator[None]:
    """Show an InputError from this block to the user instead of raising it."""
    try:
        yield
    except InputError as error:
        show_error(parent, str(error))


def ask(parent: QWidget, question: str, *, accept: str, discard: str, cancel: str) -> bool | None:
    """Wait for one of three answers: True to accept, False to discard, None to cancel."""
    box = message_box(parent, QMessageBox.Icon.Question, question)
    roles = QMessageBox.ButtonRole
    accepting = box.addButton(accept, roles.AcceptRole)
    discarding = box.addButton(discard, roles.DestructiveRole)
    box.addButton(cancel, roles.RejectRole)
    box.setDefaultButton(accepting)
    box.exec()
    clicked = box.clickedButton()
    if clicked is accepting:
        return True
    return False if clicked is discarding else None


def confirm(parent: QWidget, question: str) -> bool:
    """Wait for a yes or a no, which is the default."""
    box = message_box(parent, QMessageBox.Icon.Warning, question)
    buttons = QMessageBox.StandardButton
    box.setStandardButtons(buttons.Yes | buttons.No)
    box.setDefaultButton(buttons.No)
    return box.exec() == buttons.Yes
