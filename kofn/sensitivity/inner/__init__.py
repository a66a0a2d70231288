"""The inner problems. Read `interface`, then `total_cost`, which is the simpler, then `allocation`.

The rest serves `allocation`. `design_hazards` assesses one design in many runs at once, and
`series` solves many at once by `knapsacks`. Both use `measures`.
"""
