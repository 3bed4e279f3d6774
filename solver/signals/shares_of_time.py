"""Sharing out a length of time in whole seconds."""

import math
from collections.abc import Mapping


def whole_seconds(
    total_s: float, old_s: Mapping[int, float], floors_s: Mapping[int, float]
) -> dict[int, float]:
    """Share a time among the keys of `floors_s`, in whole seconds and in the old proportions.

    No share is under its floor, and one that was at its floor stays there if another can grow.
    The longest takes any fraction of a second.
    """
    total_s = round(total_s, 6)
    weights = {key: old_s[key] for key, floor_s in floors_s.items() if old_s[key] > floor_s + 1e-6}
    weights = weights or dict(floors_s)
    shares_s = {key: float(floor_s) for key, floor_s in floors_s.items()}
    for _ in range(math.floor(total_s - sum(floors_s.values()))):
        shares_s[min(weights, key=lambda key: (shares_s[key] + 0.5) / weights[key])] += 1
    longest = max(shares_s, key=shares_s.__getitem__)
    shares_s[longest] = round(shares_s[longest] + total_s - sum(shares_s.values()), 6)
    return shares_s
