"""The link capacities that carry all traffic after any one link fails."""
