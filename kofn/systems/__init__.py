"""What a system is, and its chance of working."""
