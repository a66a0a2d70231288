"""`kofn serve`: Redis, the API and a worker on one machine, kept running."""
