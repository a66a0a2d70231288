"""How many of which unit, where."""
