"""Sharing out a length of time in whole seconds."""

import math
from collections.abc import Mapping


def whole_seconds(
    total_s: float, weights: Mapping[int, float], floors_s: Mapping[int, float]
) -> dict[int, float]:
    """Whole seconds in proportion to `weights`, none under its floor. One takes any fraction."""
    shares_s = {key: float(floor_s) for key, floor_s in floors_s.items()}
    for _ in range(math.floor(total_s - sum(floors_s.values()))):
        shares_s[min(weights, key=lambda key: (shares_s[key] + 0.5) / weights[key])] += 1
    longest = max(shares_s, key=shares_s.__getitem__)
    shares_s[longest] = round(shares_s[longest] + total_s - sum(shares_s.values()), 6)
    return shares_s
