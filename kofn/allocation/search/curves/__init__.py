"""Allocation for a series judged at many points at once: by MTTF, or against a demand curve.

`search` lets `chords` rule out most rows, and runs `branching` on the rest, under `bounds`.
"""
