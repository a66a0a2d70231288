"""The fields that describe a system: its units, its groups and its structure."""
