"""Redundant groups: what they are made of, and how likely they are to work.

Read `chances`, `life` and `build`, then `measures`, which picks the model for a group:

    active         k out of n alike units, all running
    convolution    the same with unlike units
    standby        spares that wait, with `chains` and `weibull_sums`
    repair         availability, and the time to a first outage
    ordered_standby   unlike spares, with and without repair
    outages        how often a group goes down, and its upkeep
    capacity       units whose outputs add up

A model gives a *ladder*: the group's chances for each of several numbers of units, a row for each.
`checks` finds the faults in a group, and `requirements` the data that it lacks for an index.
"""
