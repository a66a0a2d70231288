"""How good is this design?

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. `assessment` collects the
figures, with `lives` for those over time and `cut_sets` for the failures that stop the system. The
models themselves are in `kofn.systems`.
"""
