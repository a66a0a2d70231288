"""How good is this design?

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. `assessment` collects the
figures, with `lives` for those over time. The models themselves are in `kofn.systems`.
"""
