"""Files in: `jobs` reads JSON into problems, and `parts_lists` reads spreadsheets."""
