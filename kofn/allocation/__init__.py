"""How many of which unit, where: the redundancy allocation problem.

`spec` has the fields, `checks` the faults between them, and `result` the answer. `solver` goes
through three folders in turn:

1. `menus` lists the ways to build each subsystem, as rows of resources and chances.
2. `search` picks a row from each menu, and proves a bound.
3. `answer` turns those rows into a result.
"""
