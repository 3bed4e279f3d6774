"""Numbers as people type and read them."""

import math
import re

from solver.errors import InputError

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or a decimal comma."""
    typed = text.strip().replace("−", "-")
    if _GROUPED.fullmatch(typed):
        raise InputError(
            f'"{typed}" could mean {typed.replace(",", "")} or {typed.replace(",", ".")}. '
            "Write one of those."
        )
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        raise InputError(f'"{typed[:60]}" is not a number.') from None
    if not math.isfinite(value):
        raise InputError(f'"{typed[:60]}" is not a finite number.')
    return value


def span_text(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    if seconds < 60 or seconds % 30:
        return f"{seconds:g} s"
    if seconds < 7200 or seconds % 900:
        return f"{seconds / 60:g} min"
    return f"{seconds / 3600:g} h"


def counted(count: int, noun: str) -> str:
    """A count with its noun, whose plural ends in s: "no lanes", "1 lane", "1,200 lanes"."""
    if count == 0:
        return f"no {noun}s"
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"
