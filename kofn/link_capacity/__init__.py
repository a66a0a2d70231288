"""The link capacities that carry all traffic after any one link fails: survivable network design.

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. Start at `benders`, which
improves a `sizing` of the `network`. The `master_problems` propose capacities, `rerouting` and
`bottlenecks` answer with `cuts`, and `repair` makes a proposal into a design.
"""
