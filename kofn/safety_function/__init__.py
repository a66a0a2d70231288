"""Safety instrumented functions: the cheapest devices, votes and proof tests for a target.

`spec`, `checks`, `problem`, `solver` and `result` are as in every kind. `equations` has those of
IEC 61508-6, and `menus` lists each subsystem's options for the allocation's search of a series.
"""
