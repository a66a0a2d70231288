"""Redundant groups: what they are made of, and how likely they are to work."""
