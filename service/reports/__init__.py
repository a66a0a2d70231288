"""The files that a finished job can be saved as."""
