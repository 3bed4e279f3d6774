"""The wording that imports of networks and of counts share in a scenario's description."""

BULLET = "• "
PLACEHOLDER = (
    "The demand is a placeholder: the inflows and turning shares are made up, not measured. "
    "Replace them with counts before drawing conclusions."
)
