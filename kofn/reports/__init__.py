"""A result as people read it: in a terminal, a report, a plot or a spreadsheet."""
