"""A result as people read it.

The module of its kind in `views` makes a `Summary` out of `pieces` and `plots`. That one summary
becomes the `terminal` text, the HTML `page`, the `design_csv` and the workbench's result.
"""
