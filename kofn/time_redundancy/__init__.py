"""Slack in the schedule: surviving failures by having time to spare."""
