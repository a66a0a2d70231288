"""Estimates and proved bounds for the pieces of a structure that are too large to solve."""
