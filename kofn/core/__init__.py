"""What every kind shares: the base classes in `problem`, the time limit in `control`, and `faults`.

A field is declared once, as a dataclass attribute with a type from `limits`. `declarations` turns
that into the `rules` and `record_rules` that read JSON and check a constructor's arguments alike.
"""
