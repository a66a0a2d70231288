"""Slack in the schedule: surviving failures by having time to spare.

`spec`, `problem`, `solver` and `result` are as in every kind. The `schemes` share the
mathematics in `delay`.
"""
