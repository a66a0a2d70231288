"""A result as people read it.

The module of its kind in `views` puts an `Analysis` into words: a `Summary`, made of `pieces` and
`plots`. That one summary becomes the `terminal` text, the HTML `page`, the `design_csv` and the
workbench's result. Nothing here solves a problem or picks an index.
"""
