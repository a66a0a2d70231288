"""Reads a parts list, as people really save one, into the subsystems of a problem."""
