"""What every problem shares: its rules of fields, its faults, its result and its control."""
