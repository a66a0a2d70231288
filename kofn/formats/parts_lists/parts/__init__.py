"""From rows of values to parts, and from parts to subsystems."""
