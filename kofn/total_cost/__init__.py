"""The Suich-Patterson models: the redundancy that makes cost plus expected loss least.

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. `pricing` costs designs,
from the `losses` at each level of output and their `timing`, and `search` finds the cheapest.
"""
