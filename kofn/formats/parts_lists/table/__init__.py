"""Where the table stands in a sheet, and what the options say of its rows and columns."""
