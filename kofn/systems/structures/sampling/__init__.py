"""Estimates and proved bounds for the modules that are too large to solve.

`logic` puts a sampled `block` in the place of each. That takes its estimate from `monte_carlo` over
a `simulation`, and its `bounds` and `cuts` from `paths`.
"""
