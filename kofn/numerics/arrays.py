"""Short names for the NumPy array types, and two idioms that NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with j below `sizes[i]`."""
    outer = np.repeat(np.arange(len(sizes)), sizes)
    return outer, np.arange(len(outer)) - (np.cumsum(sizes) - sizes)[outer]


def evenly_spread(count: int, most: int) -> Ints:
    """Up to `most` of the numbers below `count`, with the first and the last."""
    return np.unique(np.rint(np.linspace(0, count - 1, min(count, most))).astype(np.int64))
