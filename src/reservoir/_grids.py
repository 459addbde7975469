"""Reading tables on evenly spaced nodes, in compiled code."""

import numpy as np

from reservoir._arrays import Floats
from reservoir._compiled import inlined


@inlined
def read_grid(table: Floats, row: int, position: float) -> float:
    """A row's value at `position`, counted in nodes, by straight lines with the end segments extended."""
    # Unsigned indices spare the test for counting from the end, which would stop vector instructions.
    line = np.uint64(row)
    node = np.uint32(min(max(position, 0.0), table.shape[1] - 2.0))
    left = table[line, node]
    return left + (table[line, node + np.uint32(1)] - left) * (position - node)
