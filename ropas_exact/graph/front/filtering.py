"""Finding the rows of an array of integers that no other row is at most in every place.

The rows are taken in an order in which none comes after one that it beats, and each is compared
with those kept so far. These lie in the leaves of a binary tree, and each node of the tree has
the least value in each place below it, so a search skips most of them.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.compiler.jit import ONE, ZERO, Array, index, inlined, kernel

_LEAF = 8  # rows
_ROWS_AT_ONCE = 50_000
_CODE_BITS = 63


class _Kept(NamedTuple):
    """The rows kept so far. Node k of the tree has the children 2k and 2k + 1; the root is 1."""

    rows: Array
    origin: Array  # of each row, in the array that is filtered
    least: Array  # for each node
    stack: Array  # the nodes that a search has yet to visit


@kernel
def _interleave(rows: Array, scales: Array, bits: int, codes: Array) -> None:
    """Give each row its place on a Z-order curve, which keeps close rows together."""
    for row in range(len(rows)):
        code = ZERO
        for place in range(rows.shape[1]):
            coarse = np.uint64(rows[row, place] * scales[place])
            for bit in range(bits):
                code |= (coarse >> np.uint64(bit) & ONE) << np.uint64(bit * rows.shape[1] + place)
        codes[row] = code


@inlined
def _is_at_most(ours: Array, our_row: int, theirs: Array, their_row: int) -> bool:
    at_most = True
    for place in range(ours.shape[1]):
        at_most &= ours[our_row, place] <= theirs[their_row, place]
    return at_most


@inlined
def _is_beaten(rows: Array, row: int, count: int, kept: _Kept) -> bool:
    """Say whether one of the `count` kept rows is at most this one in every place."""
    leaves, waiting = len(kept.least) // 2, index(1)
    kept.stack[0] = 1
    while waiting:
        waiting -= 1
        node = kept.stack[waiting]
        if not _is_at_most(kept.least, node, rows, row):
            continue
        if node < leaves:
            kept.stack[waiting], kept.stack[waiting + 1] = 2 * node, 2 * node + 1
            waiting += 2
            continue
        first = (node - leaves) * _LEAF
        for other in range(first, min(first + _LEAF, count)):
            if _is_at_most(kept.rows, other, rows, row):
                return True
    return False


@kernel
def _keep_unbeaten(rows: Array, order: Array, count: int, kept: _Kept) -> int:
    """Add the unbeaten rows among some to the `count` that are kept. Return the new count."""
    for row in order:
        if _is_beaten(rows, row, count, kept):
            continue
        kept.origin[count] = row
        for place in range(rows.shape[1]):
            value = kept.rows[count, place] = rows[row, place]
            node = len(kept.least) // 2 + count // _LEAF
            while node > 0 and value < kept.least[node, place]:
                kept.least[node, place] = value
                node //= 2
        count += 1
    return count


def unbeaten(rows: Array) -> Array:
    """Return the indices of the minimal rows, and of equal ones only the first.

    >>> sorted(unbeaten(np.array([[2, 1], [1, 2], [2, 2], [1, 2]], np.int32)).tolist())
    [0, 1]
    """
    count, places = rows.shape
    bits = min(_CODE_BITS // places, 1 + count.bit_length() // max(1, places - 1))
    codes = np.empty(count, np.uint64)
    _interleave(rows, 2**bits / (rows.max(axis=0) + 1.0), bits, codes)
    # A row that beats another has no greater code, and a smaller sum unless they are equal.
    order = np.lexsort((rows.sum(axis=1), codes))
    leaves = 1 << (count // _LEAF).bit_length()  # so that all rows fit, even if none is beaten
    kept = _Kept(
        rows=np.empty_like(rows),
        origin=np.empty(count, np.int64),
        least=np.full((2 * leaves, places), np.iinfo(np.int32).max, np.int32),
        # A search holds one node for each level above the one that it is at, and two for that.
        stack=np.empty(leaves.bit_length() + 1, np.int64),
    )
    found = 0
    for first in range(0, count, _ROWS_AT_ONCE):
        found = _keep_unbeaten(rows, order[first : first + _ROWS_AT_ONCE], found, kept)
        check_time()
    return kept.origin[:found]
