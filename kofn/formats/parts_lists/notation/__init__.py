"""How people write headers, numbers, units and redundancy."""
