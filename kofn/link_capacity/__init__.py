"""The link capacities that carry all traffic after any one link fails: survivable network design.

`spec`, `problem`, `solver` and `result` are as in every kind. Start at `benders`, which
improves a `sizing` of the `network`. The `master_problems` propose capacities, and `rerouting`
answers with `cuts`.
"""
