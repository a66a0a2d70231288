"""The models of redundant groups: what each kind can do, and how likely it is to work.

`life` is the model of one unit, and `measures` gives its chances in one sense of working. A `model`
turns those into the chances, outages and upkeep of a group, and lists the fields that it uses:

    like_units       the repair chain that the next two share
    active           every unit runs: k out of n, a shared load, several states, unlike units
    standby          spares wait: exponential lives, or a renewal process with `weibull_sums`
    ordered_standby  unlike spares wait

`convolution` and `capacity` add up unlike units and outputs. `group` picks the models of a
subsystem and says which ways it can be built, `build` is one such way, and `checks` finds faults.
"""
