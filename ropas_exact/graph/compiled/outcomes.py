"""What one round can finish in a state: the `Move.outcomes` of all its moves, in one table.

An *outcome* is here a multiset of the kinds that are worth trying. Outcome 0 is the empty one, and
outcome 1 + c is one task of kind c. Its *closure* adds every task that dominates one of its own.
Only outcomes whose closure one round can attempt are listed.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.undominated import MASK_BITS, KindArrays, mask_bit
from ropas_exact.runtime.compiler.jit import ZERO, Array, bit, count_bits, index, inlined


class OutcomeArrays(NamedTuple):
    """The outcomes of one state, fewest tasks first. The first six have an entry for each."""

    key: Array  # the state that it leads to
    last_kind: Array  # its greatest kind
    last_count: Array  # how many tasks it has of that kind
    shorter: Array  # the outcome with one fewer of them
    closure_mask: Array
    closure_size: Array
    plus: Array  # at outcome · kinds + c: the outcome with one more of kind c, or 0 if not listed
    ends: Array  # at d: the number of outcomes with at most d tasks


def new_outcome_arrays(count: int, plus_size: int, words: int, most_blocks: int) -> OutcomeArrays:
    """Return scratch for that many outcomes, and that many entries of `plus`."""
    # `BufferSizes.cover` bounds both. `_extend` writes an outcome before it knows whether to keep
    # it, so five arrays have an entry to spare. An outcome has from 0 to `most_blocks` tasks.
    return OutcomeArrays(
        key=np.zeros((count, words), np.uint64),
        last_kind=np.zeros(count + 1, np.int32),
        last_count=np.zeros(count + 1, np.int32),
        shorter=np.zeros(count + 1, np.int32),
        closure_mask=np.zeros(count + 1, np.uint64),
        closure_size=np.zeros(count + 1, np.int32),
        plus=np.zeros(plus_size, np.int32),
        ends=np.zeros(most_blocks + 1, np.int64),
    )


@inlined
def _extend(
    outcome: int, listed: int, kind_count: int, kinds: KindArrays, outcomes: OutcomeArrays
) -> int:
    """Fill in an outcome's row of `plus`, adding to the `listed` outcomes. Return their number."""
    most_blocks = kinds.usable_tasks.shape[1]
    plus, row = outcomes.plus, outcome * kind_count
    last_kind = index(outcomes.last_kind[outcome])

    # With an earlier kind it is listed already: add that kind first, and the last kind after it.
    shorter_row = outcomes.shorter[outcome] * kind_count
    for kind in range(last_kind):
        halfway = plus[shorter_row + kind]
        with_both = plus[halfway * kind_count + last_kind]
        plus[row + kind] = with_both if halfway > 0 else 0

    mask = outcomes.closure_mask[outcome]
    past_the_mask = outcomes.closure_size[outcome] - count_bits(mask)
    taken = index(outcomes.last_count[outcome])  # of the kind that is to be added
    for kind in range(last_kind, kind_count):
        number = kinds.first_number[kind] + taken
        closure_mask = mask | kinds.dominators[kind] | mask_bit(number)
        closure_size = count_bits(closure_mask) + past_the_mask + (0 if number < MASK_BITS else 1)
        # It is written whether or not it is kept, which is quicker than a branch.
        outcomes.closure_mask[listed] = closure_mask
        outcomes.closure_size[listed] = closure_size
        outcomes.last_kind[listed] = kind
        outcomes.last_count[listed] = taken + 1
        outcomes.shorter[listed] = outcome
        kept = (taken < kinds.usable_count[kind]) & (closure_size <= most_blocks)
        plus[row + kind] = listed if kept else 0
        listed += int(kept)
        taken = 0
    return listed


@inlined
def list_outcomes(
    keys: Array,
    row: int,
    kind_count: int,
    most_tasks: int,
    kinds: KindArrays,
    outcomes: OutcomeArrays,
) -> int:
    """List a state's outcomes of up to `most_tasks` tasks. Return how many there are."""
    begin, listed = index(0), index(1)
    outcomes.ends[0] = 1
    for size in range(1, most_tasks + 1):
        for outcome in range(begin, outcomes.ends[size - 1]):
            listed = _extend(outcome, listed, kind_count, kinds, outcomes)
        begin = outcomes.ends[size - 1]
        outcomes.ends[size] = listed
    for word in range(keys.shape[1]):
        outcomes.key[0, word] = keys[row, word]
        for each in range(1, listed):
            kind, count = outcomes.last_kind[each], outcomes.last_count[each]
            task = index(kinds.usable_tasks[kind, count - 1])
            done = bit(task) if task >> 6 == word else ZERO
            outcomes.key[each, word] = outcomes.key[outcomes.shorter[each], word] ^ done
    return listed
