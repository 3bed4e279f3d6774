"""Pure edits: each takes a Scenario and gives a new one, or raises InputError.

An edit changes a `Draft`, whose `finish` mends the nodes and events that the change has upset.
"""
