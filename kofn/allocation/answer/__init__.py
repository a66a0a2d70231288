"""From the rows that were found to the fields of a result."""
