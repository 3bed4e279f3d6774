"""Traffic counts, as people keep them in CSV and spreadsheets, turned into inflows and shares.

`layout` says what each number counts, `matching` which roads that is, and `flows` how much
traffic. `edit` puts the flows into the scenario, `record` turns them into the survey that it
saves, and `comparison` compares a run with them.
"""

from gsomviewer.formats.counts.reading import Reading, read_counts

__all__ = ["Reading", "read_counts"]
