"""Allocation on structures that are not a plain series."""
