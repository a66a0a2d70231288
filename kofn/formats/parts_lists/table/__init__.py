"""Where the table stands in a sheet: its header, and which of its rows are parts."""
