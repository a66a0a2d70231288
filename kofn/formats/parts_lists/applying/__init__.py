"""Follows a reading to the subsystems that it describes. It guesses nothing.

`parts.py` makes a part of each row, `counts.py` gives it its group, and `subsystems.py` holds the
outcome to the limits of a problem. What the reading leaves open is a fault.
"""
