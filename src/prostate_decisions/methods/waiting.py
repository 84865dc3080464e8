"""Draw the cycle of an event directly from its survival curve, instead of stepping through the cycles.

With S(t) the probability of no event up to and including cycle t, and u uniform on [0, 1), the first t
with S(t) <= u has exactly the distribution that stepping gives. A guide table (Chen and Asau, 1974) finds
that t in constant time. A curve of n points gives n for "not within the curve".
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Integers
from .compiled import inner


class Waiting(NamedTuple):
    """Survival curves (curve, cycle), each closed by a zero, and their guides (curve, bucket of u)."""

    survival: Floats
    guide: Integers


def waiting_tables(curves: Floats, buckets: int = 2048) -> Waiting:
    """Prepare non-increasing `curves` (curve, cycle) for `draw`. `buckets` is a power of two."""
    survival = np.column_stack([curves, np.zeros(len(curves))])
    # As `fill_guide` does it, without a kernel to compile.
    guide = [np.searchsorted(-(curve * buckets).astype(int), -np.arange(buckets + 1)) for curve in survival]
    return Waiting(np.ascontiguousarray(survival), np.array(guide, np.uint16))


@inner
def fill_guide(survival: Floats, guide: Integers, row: int) -> None:
    """For each bucket of u, store the earliest cycle that a draw in it can give."""
    buckets = guide.shape[1] - 1
    top = buckets + 1
    for cycle in range(survival.shape[1]):
        bottom = min(int(survival[row, cycle] * buckets), top)
        for bucket in range(bottom, top):
            guide[row, np.uint64(bucket)] = cycle
        top = bottom


@inner
def draw(survival: Floats, guide: Integers, row: int, u: float) -> np.int64:
    """The first cycle at which curve `row` is at or below `u`."""
    # Unsigned indices spare Numba's check for negative ones.
    cycle = np.uint64(guide[row, np.uint32(u * (guide.shape[1] - 1))])
    cycle += np.uint64(survival[row, cycle] > u)  # the usual single step, without a branch
    while survival[row, cycle] > u:
        cycle += np.uint64(1)
    return np.int64(cycle)
