"""From menus and a `goal` to the best rows, with a bound.

`allocator` makes the menus and runs one of the `methods` on them. The exact method has a folder for
each form of the index:

- `series`: the subsystems' hazards add, so it is a knapsack.
- `curves`: they add at each of many points, as for the MTTF of a series.
- `structured`: any other structure.
"""
