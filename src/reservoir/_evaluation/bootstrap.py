"""How much the answers owe to the particular years that were gauged."""

import numpy as np

from reservoir._inflows.generators.generator import Stream
from reservoir._inflows.generators.record_generator import whole_rows
from reservoir._util.arrays import Floats, Ints

# Years are drawn in runs, so that wet and dry spells survive.
_BLOCK_YEARS = 5


def resampled_rows(table: Floats, seed: int, count: int) -> list[Ints]:
    """Circular block resamples of the whole years of `table` (years, 12), as row numbers."""
    whole = np.flatnonzero(whole_rows(table))
    block = min(_BLOCK_YEARS, len(whole) // 5)
    rng = np.random.default_rng(np.random.SeedSequence([seed, Stream.BOOTSTRAP], spawn_key=[2]))
    starts = rng.integers(len(whole), size=(count, -(-len(whole) // block), 1))
    return [whole[(first + np.arange(block)).ravel()[: len(whole)] % len(whole)] for first in starts]
