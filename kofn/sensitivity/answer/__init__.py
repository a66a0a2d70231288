"""From finished runs to the result: `summary` gathers `statistics` and `drivers`."""
