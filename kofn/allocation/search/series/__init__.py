"""Allocation for a series by reliability or availability, which is a multiple-choice knapsack.

`search` is the exact method: `knapsack` restates the goal, `relaxation` prices the constraints,
`core` keeps the rows that can still matter, and `expanding_core` searches them by
`meet_in_the_middle`. `cardinality`, `beam_search` and `milp` each take over on one kind of hard
core. `column_generation` grows menus that are too long to list, at the `prices` of the relaxation.
`dynamic_programming` and `steepest_descent` are the two classical methods.
"""
