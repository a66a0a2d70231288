"""How large a structure may be and still be solved exactly."""

# Nodes of one decision diagram that is built with whole arrays.
MOST_NODES = 4_000_000
# Nodes or cases handled one at a time, which costs far more time and memory for each.
MOST_STEPS = 1_000_000


class TooLarge(Exception):
    """The structure's decision diagram would pass the size that kofn solves exactly."""
