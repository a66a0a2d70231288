"""Follows a reading to its subsystems. It guesses nothing: what is left open is a fault."""
