"""From finished runs to the result: `summary` gathers `statistics`, `drivers` and `warnings`."""
