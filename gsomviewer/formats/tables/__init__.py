"""Tables as people keep them in CSV files and workbooks: their cells, headers, times and numbers.

Nothing here knows what a table measures. Where a table could mean two things, a `Dialogue` asks.
"""
