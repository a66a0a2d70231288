"""Systems that are not a plain series."""
