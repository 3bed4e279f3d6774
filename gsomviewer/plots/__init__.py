"""The plots that the window starts with: the totals over time, and the fields along a road."""
