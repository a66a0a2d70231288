"""Networks: reduced where they are series or parallel, and swept where they are not.

Read `reduction`, then `plan` and `sweep`. The sweep's states are `partitions`, or `reachability`
where links are directed. `paths` is plain breadth-first search.
"""
