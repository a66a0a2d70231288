"""Slack in the schedule: surviving failures by having time to spare.

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. Each scheme has a file:
`cumulative`, and `uninterrupted` and `tolerated_outage`, which share the mathematics in `delay`.
"""
