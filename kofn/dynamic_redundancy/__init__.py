"""When to switch cold spares on, if that can be done only at a few moments."""
