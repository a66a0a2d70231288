"""When to switch cold spares on, if that can be done only at a few moments.

`spec`, `problem`, `solver` and `result` are as in every kind. `mission` is the model, and
`program` and `adaptive` are the two rules for switching. `plans` picks the search:
`schedule_search` for the numbers of units, and `moments` for the lengths of the periods.
"""
