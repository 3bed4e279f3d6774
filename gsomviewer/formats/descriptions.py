"""The wording that imports of networks and of counts write into a scenario's description."""

PLACEHOLDER = (
    "The demand is a placeholder: the inflows and turning shares are made up, not measured. "
    "Replace them with counts before drawing conclusions."
)
PLACEHOLDER_SINCE_COUNTED = (
    "The import made up the demand, and counts have since replaced some or all of it."
)
