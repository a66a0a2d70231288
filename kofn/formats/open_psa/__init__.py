"""Fault trees in the Open-PSA Model Exchange Format.

`reader` goes from the XML (`document`), through the `definitions` of names, to blocks (`gates`) and
subsystems (`events`, `expressions` and `built_ins`). `writer` goes the other way, from a design.
"""
