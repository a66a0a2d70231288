"""What every kind shares: `problem` has the base classes, `control` the time limit, `faults` errors.

A field is declared once, as a dataclass attribute with a type from `limits`. `declarations` turns
that into the `rules` and `record_rules` that read JSON and check a constructor's arguments alike.
"""
