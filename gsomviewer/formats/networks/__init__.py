"""The plain graph that every network reader fills, and its clean-up into a scenario."""
