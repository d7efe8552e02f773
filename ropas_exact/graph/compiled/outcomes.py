"""What one round can do in a state: the compiled form of `CandidateMoves.at` and `Move.outcomes`.

An *outcome* is a multiset of the kinds that are worth trying. Outcome 0 is the empty one, and
outcome 1 + c is one task of kind c. Its *closure* adds every task that dominates one of its own.
Only outcomes whose closure one round can attempt are listed.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.runtime.compiler.jit import (
    ONE,
    ZERO,
    Array,
    Word,
    bit,
    count_bits,
    index,
    inlined,
    lowest_bit,
)


class Kinds(NamedTuple):
    """The kinds that are worth trying in one state, numbered from 0 by rank.

    Their usable tasks are numbered too, and the first 64 have a bit in a *mask*. That one of the
    others dominates a task is forgotten, which only leaves more moves to try.
    """

    room: Array  # how many of its tasks a round can use
    slot: Array  # those tasks
    first: Array  # the number of the first of them
    above: Array  # the mask of its dominators
    number: Array  # for each eligible task, or −1 if its kind is not tried
    sets: Array  # two keys: the tasks that may yet prove eligible, and those that have


class Outcomes(NamedTuple):
    """The outcomes of one state, fewest tasks first."""

    key: Array  # the state that it leads to
    last: Array  # its greatest kind, how often it has that, and the outcome with one less of it
    mask: Array  # of its closure
    closure: Array  # the size of its closure
    plus: Array  # entry outcome · kinds + c is it with one more of kind c, or 0 if not listed
    ends: Array  # entry d is the number of outcomes with at most d tasks


def new_kinds(tasks: int, words: int, width: int, most: int) -> Kinds:
    """Return room for the kinds of any state. `most_blocks` is the most tasks in a round."""
    # Eligible tasks are an antichain, so they have at most `width` kinds. `list_kinds` keeps the
    # first `most_blocks` tasks of each. All entries are counts or ranks of tasks, and fit 32 bits.
    room, first, number = (np.zeros(size + 1, np.int32) for size in (width, width, tasks))
    slot, above = np.zeros((width + 1, most), np.int32), np.zeros(width + 1, np.uint64)
    return Kinds(room, slot, first, above, number, np.zeros((2, words), np.uint64))


def new_outcomes(count: int, steps: int, words: int, most: int) -> Outcomes:
    """Return room for that many outcomes, and that many entries of `plus`."""
    # `BufferSizes.price` bounds both. `_extend` writes a candidate before it knows whether to keep it, so
    # three arrays have a row to spare. An outcome has from 0 to `most_blocks` tasks.
    return Outcomes(
        np.zeros((count, words), np.uint64),
        np.zeros((count + 1, 3), np.int32),
        np.zeros(count + 1, np.uint64),
        np.zeros(count + 1, np.int32),
        np.zeros(steps, np.int32),
        np.zeros(most + 1, np.int64),
    )


@inlined
def _in_mask(number: int) -> Word:
    return bit(number) if number < 64 else ZERO


@inlined
def _admit(task: int, kind: int, tasks: TaskArrays, kinds: Kinds) -> bool:
    """Record a kind's dominators, and say whether a round can attempt it together with them."""
    count, above = 0, ZERO
    for word in range((task >> 6) + 1):
        rivals = tasks.dominators[task, word] & kinds.sets[1, word]
        count += count_bits(rivals)
        if count >= kinds.slot.shape[1]:
            return False
        while rivals:
            number = index(kinds.number[64 * word + lowest_bit(rivals)])
            if number < 0:
                return False
            above, rivals = above | _in_mask(number), rivals & rivals - ONE
    kinds.above[kind], kinds.room[kind] = above, 0
    return True


@inlined
def next_eligible(word: int, previous: int, tasks: TaskArrays, open_: Array) -> int:
    """Take the first task out of a word of `open_`, and its descendants out of all of them.

    Ranks are topological, so the first remaining task below no eligible one is eligible.
    """
    task = 64 * word + lowest_bit(open_[word])
    open_[word] ^= bit(task)
    if tasks.kind[task] != previous:
        for later in range(word, len(open_)):
            open_[later] &= ~tasks.descendants[task, later]
    return task


@inlined
def list_kinds(keys: Array, row: int, tasks: TaskArrays, kinds: Kinds) -> tuple[int, int]:
    """Fill in `kinds` for a state. Return their number, and that of their usable tasks."""
    words, open_ = keys.shape[1], kinds.sets[0]
    for word in range(words):
        open_[word], kinds.sets[1, word] = keys[row, word], ZERO
    count = usable = index(0)
    previous, tried = index(-1), False
    for word in range(words):
        while open_[word]:
            task = next_eligible(word, previous, tasks, open_)
            kinds.sets[1, word] |= bit(task)
            if tasks.kind[task] != previous:
                previous, tried = tasks.kind[task], _admit(task, count, tasks, kinds)
                kinds.first[count] = usable
                count += tried
            kinds.number[task] = usable if tried else -1
            if tried and kinds.room[count - 1] < kinds.slot.shape[1]:
                kinds.slot[count - 1, kinds.room[count - 1]] = task
                kinds.room[count - 1] += 1
                usable += 1
    return count, usable


@inlined
def _extend(outcome: int, size: int, count: int, kinds: Kinds, outcomes: Outcomes) -> int:
    """Fill in an outcome's row of `plus`, listing new ones from `size` on. Return the new size."""
    plus, last, row = outcomes.plus, outcomes.last, outcome * count
    top, taken, shorter = index(last[outcome, 0]), index(last[outcome, 1]), last[outcome, 2]
    for kind in range(top):
        other = plus[shorter * count + kind]  # listed already, with the kinds in the other order
        plus[row + kind] = plus[other * count + top] * (other > 0)
    mask = outcomes.mask[outcome]
    unmasked = outcomes.closure[outcome] - count_bits(mask)
    for kind in range(top, count):
        # It is written whether or not it is kept, which is quicker than a branch.
        number = kinds.first[kind] + taken
        larger = outcomes.mask[size] = mask | kinds.above[kind] | _in_mask(number)
        closure = outcomes.closure[size] = count_bits(larger) + unmasked + (number >= 64)
        last[size, 0], last[size, 1], last[size, 2] = kind, taken + 1, outcome
        kept = (taken < kinds.room[kind]) & (closure <= kinds.slot.shape[1])
        plus[row + kind] = size * kept
        size, taken = size + kept, 0
    return size


@inlined
def list_outcomes(
    keys: Array, row: int, count: int, deepest: int, kinds: Kinds, outcomes: Outcomes
) -> int:
    """List a state's outcomes of up to `deepest` tasks of its `count` kinds. Return how many."""
    begin, size, last = index(0), index(1), outcomes.last
    outcomes.ends[0] = 1
    for depth in range(1, deepest + 1):
        for outcome in range(begin, outcomes.ends[depth - 1]):
            size = _extend(outcome, size, count, kinds, outcomes)
        begin, outcomes.ends[depth] = outcomes.ends[depth - 1], size
    for word in range(keys.shape[1]):
        outcomes.key[0, word] = keys[row, word]
        for each in range(1, size):
            task = index(kinds.slot[last[each, 0], last[each, 1] - 1])
            done = bit(task) if task >> 6 == word else ZERO
            outcomes.key[each, word] = outcomes.key[last[each, 2], word] ^ done
    return size
