"""What users touch: the HTTP API, pages and reports, and the command line."""
