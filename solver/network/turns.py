"""Bearings, compass points and turn classes: the angles by which legs and turns are named.

A bearing is in degrees clockwise from north. A turn is in degrees to the left.
"""

import cmath
import math
from enum import StrEnum
from typing import Literal

Side = Literal["right", "left"]

THROUGH_WITHIN_DEG = 40
SLIGHT_TURN_WITHIN_DEG = 60  # such a turn is drawn with a slanting arrow
U_TURN_BEYOND_DEG = 155
FACING_BEYOND_DEG = 135  # between the headings of two approaches that are one street

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_LETTERS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class Turn(StrEnum):
    """Near is the turn that crosses no oncoming traffic: right, where traffic keeps right."""

    NEAR = "near"
    THROUGH = "through"
    FAR = "far"
    U_TURN = "U-turn"

    def word(self, side: Side) -> str:
        """Left, through, right or U-turn, where traffic keeps to this side."""
        if self is Turn.NEAR:
            return side
        if self is Turn.FAR:
            return "left" if side == "right" else "right"
        return self.value


def turn_by_angle(left_deg: float, side: Side) -> Turn:
    """The class of a change of heading, where traffic keeps to this side."""
    if abs(left_deg) > U_TURN_BEYOND_DEG:
        return Turn.U_TURN
    if abs(left_deg) < THROUGH_WITHIN_DEG:
        return Turn.THROUGH
    return Turn.FAR if left_deg * far_side(side) > 0 else Turn.NEAR


def far_side(side: Side) -> int:
    """The sign of the angle of a turn across oncoming traffic."""
    return 1 if side == "right" else -1


def u_turn_deg(side: Side) -> float:
    """The angle of a U-turn, which goes round by the far side."""
    return 180.0 * far_side(side)


def bearing_deg(heading: complex) -> float:
    """The bearing of a direction on the map."""
    return (90 - math.degrees(cmath.phase(heading))) % 360


def apart_deg(first: float, second: float) -> float:
    """The angle between two bearings, from 0 to 180."""
    return abs((first - second + 180) % 360 - 180)


def compass_point(bearing: float) -> str:
    """The nearest of the eight points, such as "north-east"."""
    return _POINTS[round(bearing / 45) % 8]


def compass_letters(bearing: float) -> str:
    """The nearest of the eight points, such as "NE"."""
    return _LETTERS[round(bearing / 45) % 8]
