"""Short names for the NumPy array types, and one idiom that NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with j below `sizes[i]`."""
    outer = np.repeat(np.arange(len(sizes)), sizes)
    return outer, np.arange(len(outer)) - (np.cumsum(sizes) - sizes)[outer]
