"""Reading tables on evenly spaced nodes, in compiled code."""

import numpy as np
from numpy.typing import NDArray

from reservoir._util.arrays import Floats, Ints
from reservoir._util.compiled import inlined

# Unsigned indices spare the test for counting from the end.
Nodes = NDArray[np.uint32]


@inlined
def _locate(position: float, count: int) -> tuple[np.uint32, float]:
    node = np.int32(min(max(position, 0.0), count - 2.0))
    return np.uint32(node), position - np.float64(node)


@inlined
def _between(left: float, right: float, share: float) -> float:
    return left + (right - left) * share


@inlined
def read_grid(table: Floats, row: int, position: float) -> float:
    """A row's value at `position`, counted in nodes, by straight lines with the end segments extended."""
    node, share = _locate(position, table.shape[1])
    return _between(table[np.uint64(row), node], table[np.uint64(row), node + np.uint32(1)], share)


@inlined
def _fetch(line: Floats, nodes: Nodes, shares: Floats) -> None:
    for i in range(len(shares)):
        node = np.uint64(nodes[i])
        shares[i] = _between(line[node], line[node + np.uint64(1)], shares[i])


@inlined
def read_grid_along(table: Floats, row: int, values: Floats, nodes_per_unit: float, nodes: Nodes) -> None:
    """`read_grid` on many `values`, in place. `nodes` is work space.

    Finding the nodes can use vector instructions, and fetching from them cannot, so each has its own loop.
    """
    for i in range(len(values)):
        nodes[i], values[i] = _locate(values[i] * nodes_per_unit, table.shape[1])
    _fetch(table[row], nodes, values)


@inlined
def read_rows_along(
    table: Floats, rows: Ints, at: Floats, nodes_per_unit: float, nodes: Nodes, values: Floats
) -> None:
    """The same, each value from a row of its own. The `table` must be one block of memory."""
    width = table.shape[1]
    for i in range(len(values)):
        node, values[i] = _locate(at[i] * nodes_per_unit, width)
        nodes[i] = node + np.uint32(rows[i]) * np.uint32(width)
    _fetch(table.reshape(-1), nodes, values)
