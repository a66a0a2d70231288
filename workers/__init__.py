"""Everything that happens to a job after it is accepted."""
