"""Proposes a reading of a table. Every guess of the importer is made here, and is marked as one.

`steps.py` gives the order: what the columns are, which rows are parts, what the table's own
figures bear out, and what rows with one name are.
"""
